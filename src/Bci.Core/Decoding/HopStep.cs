namespace Bci.Core.Decoding;

/// <summary>The steps of one hop that <see cref="BciDecoder.Probe"/> reports, in order.</summary>
internal enum HopStep
{
    FrontEnd,
    Stages,
    Features,
    Classifier,
}
