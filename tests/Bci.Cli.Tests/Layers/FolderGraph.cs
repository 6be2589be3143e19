using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Bci.Cli.Tests.Layers;

/// <summary>Which folders of one project use which, by the source file in which each used symbol is declared.</summary>
/// <remarks>Namespaces would not do, because a public type keeps its namespace when its file moves.</remarks>
internal sealed class FolderGraph
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    // Each edge keeps its uses, as "File.cs uses Type".
    private readonly Dictionary<(string From, string To), SortedSet<string>> _edges = [];

    /// <param name="assemblyName">Decides whose internals the sources may see.</param>
    /// <param name="sources">The text of each file, by its path within the project.</param>
    public FolderGraph(string assemblyName, IReadOnlyDictionary<string, string> sources)
    {
        SyntaxTree[] trees = [.. sources.Select(file => CSharpSyntaxTree.ParseText(file.Value, path: file.Key))];
        var compilation = CSharpCompilation.Create(
            assemblyName,
            [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)],
            ReferencesExcept(assemblyName),
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
        foreach (SyntaxTree tree in trees)
        {
            AddUses(compilation.GetSemanticModel(tree));
        }
    }

    /// <summary>Every edge that lies on a cycle, with its first uses. The least used come first.</summary>
    public string[] CyclicEdges()
    {
        var cyclic = _edges.Where(edge => Reaches(edge.Key.To, edge.Key.From, [])).OrderBy(edge => edge.Value.Count);
        return [.. cyclic.Select(edge => Describe(edge.Key.From, edge.Key.To, edge.Value))];
    }

    private static string Describe(string from, string to, SortedSet<string> uses) =>
        $"{from} -> {to}: {string.Join(", ", uses.Take(4))}";

    private void AddUses(SemanticModel model)
    {
        string file = model.SyntaxTree.FilePath;
        foreach (SyntaxNode node in model.SyntaxTree.GetRoot().DescendantNodes())
        {
            if (node is not (SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax))
            {
                continue;
            }

            SymbolInfo info = model.GetSymbolInfo(node);
            ISymbol? used = info.Symbol ?? info.CandidateSymbols.FirstOrDefault();
            if (used is not (null or INamespaceSymbol))
            {
                AddUse(file, used);
            }
        }
    }

    private void AddUse(string file, ISymbol used)
    {
        // A tuple's fields count as declared wherever the same names were first written.
        string? declaredIn = used.Locations.FirstOrDefault()?.SourceTree?.FilePath;
        ITypeSymbol? type = used as ITypeSymbol ?? used.ContainingType;
        if (declaredIn is null || type is null or { IsTupleType: true } || FolderOf(declaredIn) == FolderOf(file))
        {
            return;
        }

        (string, string) edge = (FolderOf(file), FolderOf(declaredIn));
        _edges.TryAdd(edge, []);
        _edges[edge].Add($"{Path.GetFileName(file)} uses {type.Name}");
    }

    private bool Reaches(string from, string goal, HashSet<string> visited)
    {
        if (from == goal)
        {
            return true;
        }

        return visited.Add(from) && _edges.Keys.Any(edge => edge.From == from && Reaches(edge.To, goal, visited));
    }

    private static string FolderOf(string file)
    {
        string folder = Path.GetDirectoryName(file)!;
        return folder.Length == 0 ? "(root)" : folder.Replace('\\', '/');
    }

    // This test project references bci, so its process can load everything that any project of src uses.
    private static IEnumerable<MetadataReference> ReferencesExcept(string assemblyName)
    {
        string[] paths = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        return paths
            .Where(path => Path.GetFileNameWithoutExtension(path) != assemblyName)
            .Select(path => MetadataReference.CreateFromFile(path));
    }
}
