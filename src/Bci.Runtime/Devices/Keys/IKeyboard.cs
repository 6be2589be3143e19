namespace Bci.Runtime.Devices.Keys;

/// <summary>One system's way to press keys in whichever window has the focus.</summary>
internal interface IKeyboard : IDisposable
{
    void Set(Key key, bool isDown);

    /// <summary>Throws if keys can no longer be pressed.</summary>
    void Check() { }
}
