using Microsoft.Win32.SafeHandles;

namespace Bci.Runtime.Lsl;

/// <summary>
/// liblsl's record of a stream that it has found.
/// Only this holds the sender's address, so it lives as long as anyone may connect.
/// </summary>
internal sealed class LslInfoHandle : SafeHandleZeroOrMinusOneIsInvalid
{
    public LslInfoHandle(nint info)
        : base(ownsHandle: true) => SetHandle(info);

    protected override bool ReleaseHandle()
    {
        LslNative.lsl_destroy_streaminfo(handle);
        return true;
    }
}
