using System.Runtime.InteropServices;

namespace Bci.Runtime.Lsl;

/// <summary>The part of liblsl's C API that is used. Call <see cref="LslLibrary.Require"/> first.</summary>
internal static partial class LslNative
{
    public const string Library = "lsl";
    public const int Float32 = 1;
    public const int Text = 3;
    public const int LostError = -2;

    /// <summary>Copies a string that the caller must free.</summary>
    public static string DecodeAndFree(nint text)
    {
        string copy = text == 0 ? "" : Decode(text);
        lsl_destroy_string(text);
        return copy;
    }

    /// <summary>
    /// Copies a string that stays the library's. Connectors on Windows often send their code page in place of UTF-8.
    /// </summary>
    public static unsafe string Decode(nint text) =>
        Formats.Text.TextFile.Decode(MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)text));

    [LibraryImport(Library)]
    public static partial double lsl_local_clock();

    [LibraryImport(Library)]
    public static partial void lsl_destroy_string(nint text);

    [LibraryImport(Library)]
    public static partial nint lsl_create_continuous_resolver(double forgetAfterSeconds);

    [LibraryImport(Library)]
    public static partial int lsl_resolver_results(nint resolver, Span<nint> infos, uint capacity);

    [LibraryImport(Library)]
    public static partial void lsl_destroy_continuous_resolver(nint resolver);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint lsl_create_streaminfo(
        string name,
        string type,
        int channelCount,
        double rateHz,
        int format,
        string sourceId
    );

    [LibraryImport(Library)]
    public static partial nint lsl_get_uid(nint info);

    [LibraryImport(Library)]
    public static partial void lsl_destroy_streaminfo(nint info);

    [LibraryImport(Library)]
    public static partial nint lsl_get_xml(nint info);

    [LibraryImport(Library)]
    public static partial nint lsl_get_desc(nint info);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint lsl_append_child(nint element, string name);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint lsl_append_child_value(nint element, string name, string value);

    [LibraryImport(Library)]
    public static partial nint lsl_create_inlet(LslInfoHandle info, int bufferSeconds, int chunkSamples, int recover);

    [LibraryImport(Library)]
    public static partial void lsl_destroy_inlet(nint inlet);

    [LibraryImport(Library)]
    public static partial nint lsl_get_fullinfo(nint inlet, double timeoutSeconds, out int error);

    [LibraryImport(Library)]
    public static partial void lsl_open_stream(nint inlet, double timeoutSeconds, out int error);

    [LibraryImport(Library)]
    public static partial double lsl_time_correction(nint inlet, double timeoutSeconds, out int error);

    [LibraryImport(Library)]
    public static partial double lsl_pull_sample_f(
        nint inlet,
        Span<float> values,
        int count,
        double timeoutSeconds,
        out int error
    );

    [LibraryImport(Library)]
    public static partial double lsl_pull_sample_str(
        nint inlet,
        Span<nint> values,
        int count,
        double timeoutSeconds,
        out int error
    );

    [LibraryImport(Library)]
    public static partial nint lsl_create_outlet(nint info, int chunkSamples, int bufferSeconds);

    [LibraryImport(Library)]
    public static partial void lsl_destroy_outlet(nint outlet);

    [LibraryImport(Library)]
    public static partial int lsl_have_consumers(nint outlet);

    [LibraryImport(Library)]
    public static partial int lsl_push_chunk_ftp(
        nint outlet,
        ReadOnlySpan<float> values,
        CULong valueCount,
        double stamp,
        int pushThrough
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int lsl_push_chunk_strt(nint outlet, string[] values, CULong valueCount, double stamp);
}
