using System.Reflection;
using System.Runtime.CompilerServices;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using PureHDF;
using PureHDF.VOL.Native;

namespace Bci.Formats.Matlab;

/// <summary>
/// An HDF5 file, which is what -v7.3 saves. Whatever PureHDF meets in a damaged one ends in a refusal.
/// </summary>
internal sealed class Hdf5File : IDisposable
{
    private readonly WatchedStream _stream;
    private Dictionary<ulong, IH5Object>? _byAddress;

    public Hdf5File(string path, ReadContext context)
    {
        Path = path;
        Context = context;
        _stream = new WatchedStream(InputFile.OpenStream(path), context.Options.Cancellation);
        try
        {
            Root = Ask(() => H5File.Open(_stream, leaveOpen: true));
        }
        catch
        {
            _stream.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public ReadContext Context { get; }

    public NativeFile Root { get; }

    /// <summary>No array can hold more bytes than this, since deflate packs about a thousand to one at most.</summary>
    public double MostArrayBytes => 1100.0 * _stream.Length;

    /// <summary>Every call to the library goes through this. It has no exception type of its own.</summary>
    public T Ask<T>(Func<T> question)
    {
        try
        {
            _stream.RenewAllowance();
            return question();
        }
        catch (Exception failure) when (failure is not (BadInputException or OperationCanceledException))
        {
            throw MatArray.Damaged(Path);
        }
    }

    /// <summary>
    /// The library searches the whole file for each reference, which takes minutes for a few thousand events.
    /// </summary>
    public IH5Object Find(NativeObjectReference1 reference)
    {
        const string Targets = "#refs#";
        _byAddress ??= Root.LinkExists(Targets)
            ? Root.Group(Targets)
                .Children()
                .OfType<NativeObject>()
                .DistinctBy(AddressOf)
                .ToDictionary(AddressOf, IH5Object (target) => target)
            : [];
        return _byAddress.GetValueOrDefault(Unsafe.BitCast<NativeObjectReference1, ulong>(reference))
            ?? Root.Get(reference);
    }

    public void Dispose()
    {
        Root.Dispose();
        _stream.Dispose();
    }

    // PureHDF does not publish an object's address. If a later version moves it, the tests of version 7.3 fail.
    private static ulong AddressOf(NativeObject target)
    {
        const BindingFlags Hidden = BindingFlags.NonPublic | BindingFlags.Instance;
        object reference = typeof(NativeObject).GetProperty("Reference", Hidden)!.GetValue(target)!;
        Type type = Type.GetType("PureHDF.VOL.Native.NativeNamedReference, PureHDF", throwOnError: true)!;
        return (ulong)type.GetProperty("Value")!.GetValue(reference)!;
    }

    /// <summary>Ends a walk along damaged links that would never end, or would overflow the stack.</summary>
    private sealed class WatchedStream(FileStream file, CancellationToken cancellation) : Stream
    {
        private readonly BufferedStream _buffered = new(file);
        private long _readsLeft;

        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => false;

        public override long Length { get; } = file.Length;

        public override long Position
        {
            get => _buffered.Position;
            set => _buffered.Position = value;
        }

        public void RenewAllowance() => _readsLeft = 100_000 + (4 * Length);

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer)
        {
            cancellation.ThrowIfCancellationRequested();
            RuntimeHelpers.EnsureSufficientExecutionStack();
            _readsLeft--;
            int count = _buffered.Read(buffer);
            return _readsLeft < 0 || (count == 0 && !buffer.IsEmpty) ? throw new EndOfStreamException() : count;
        }

        public override long Seek(long offset, SeekOrigin origin) => _buffered.Seek(offset, origin);

        public override void Flush() { }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            _buffered.Dispose();
            base.Dispose(disposing);
        }
    }
}
