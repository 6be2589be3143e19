namespace Bci.Core;

/// <summary>Maps one window's features to class probabilities. One thread at a time.</summary>
public interface IClassifier
{
    /// <param name="features">[feature].</param>
    /// <param name="probabilities">Receives [class], summing to 1.</param>
    void Predict(ReadOnlySpan<float> features, Span<float> probabilities);
}
