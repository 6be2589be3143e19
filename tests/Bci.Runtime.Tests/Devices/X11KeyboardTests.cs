using System.Diagnostics;
using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Runtime.Devices.Keys;

namespace Bci.Runtime.Tests.Devices;

/// <summary>Xlib, as a second client of a virtual display, says which keys are down.</summary>
public sealed partial class X11KeyboardTests
{
    private const string Xlib = "libX11.so.6";

    private static readonly Dictionary<string, string> XNames = new()
    {
        ["Space"] = "space",
        ["Enter"] = "Return",
        ["PageUp"] = "Prior",
        ["PageDown"] = "Next",
        ["Shift"] = "Shift_L",
        ["Control"] = "Control_L",
        ["Alt"] = "Alt_L",
    };

    [XvfbFact]
    public void EveryKey_GoesDownAndUp_AndALostDisplayIsAnError()
    {
        var start = new ProcessStartInfo("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-terminate"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process server = Process.Start(start)!;
        try
        {
            string display = $":{server.StandardOutput.ReadLine()}";
            using var keyboard = new X11Keyboard(display, Key.All);
            nint watcher = XOpenDisplay(display);
            foreach (Key key in Key.All)
            {
                int keycode = XKeysymToKeycode(watcher, XStringToKeysym(XNames.GetValueOrDefault(key.Name, key.Name)));
                keyboard.Set(key, isDown: true);
                Assert.Equal([keycode], KeycodesDown(watcher));
                keyboard.Set(key, isDown: false);
                Assert.Empty(KeycodesDown(watcher));
            }

            _ = XCloseDisplay(watcher);
            server.Kill();
            server.WaitForExit();
            Assert.Contains("cannot be reached", Assert.Throws<DeviceException>(keyboard.Check).Message);
            Assert.Throws<DeviceException>(() => keyboard.Set(Key.All[0], isDown: true));
        }
        finally
        {
            server.Kill();
        }
    }

    private static int[] KeycodesDown(nint display)
    {
        byte[] bits = new byte[32];
        _ = XQueryKeymap(display, bits);
        return [.. Enumerable.Range(0, 256).Where(code => ((bits[code / 8] >> (code % 8)) & 1) == 1)];
    }

    [LibraryImport(Xlib, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint XOpenDisplay(string name);

    [LibraryImport(Xlib)]
    private static partial int XCloseDisplay(nint display);

    [LibraryImport(Xlib, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nuint XStringToKeysym(string name);

    [LibraryImport(Xlib)]
    private static partial byte XKeysymToKeycode(nint display, nuint keysym);

    [LibraryImport(Xlib)]
    private static partial int XQueryKeymap(nint display, [Out] byte[] bits);

    private sealed class XvfbFactAttribute : FactAttribute
    {
        public XvfbFactAttribute()
        {
            bool isExpected = OperatingSystem.IsLinux() && (TestEnvironment.InCi || File.Exists("/usr/bin/Xvfb"));
            Skip = isExpected ? null : "It needs Xvfb.";
        }
    }
}
