namespace Bci.Core;

/// <summary>
/// A file, stream or setting cannot be used. The message names the cause and the remedy, and is shown as it is.
/// </summary>
public class BadInputException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>
/// A device or native library failed. The message names the cause and the remedy, and is shown as it is.
/// </summary>
public class DeviceException(string message, Exception? cause = null) : Exception(message, cause);
