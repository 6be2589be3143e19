using Bci.Formats.Files;

namespace Bci.Sessions.Studies;

/// <summary>Writes a job array of shards, and a script that submits it with a merge to follow.</summary>
internal static class SlurmScripts
{
    /// <summary>The highest index that Slurm's default MaxArraySize allows.</summary>
    public const int UsualMostShards = 1000;

    private const int CoresPerShard = 4;

    /// <param name="studyCommand">The words of the <c>bci study</c> command to run, with absolute paths.</param>
    /// <returns>The path of the script to run.</returns>
    public static string Write(string outputFolder, int shards, IEnumerable<string> studyCommand)
    {
        string command = string.Join(' ', studyCommand.Select(Quote));
        string submit = Path.Combine(outputFolder, "submit.sh");
        AtomicFile.WriteText(
            Path.Combine(outputFolder, "shards.sbatch"),
            $$"""
            #!/bin/sh
            #SBATCH --job-name=bci-study
            #SBATCH --array=1-{{shards}}
            #SBATCH --cpus-per-task={{CoresPerShard}}
            #SBATCH --mem-per-cpu=2G
            #SBATCH --time=04:00:00
            #SBATCH --output=shard-%A_%a.log
            exec {{command}} --shard "$SLURM_ARRAY_TASK_ID/{{shards}}" --jobs "${SLURM_CPUS_PER_TASK:-1}"

            """
        );
        AtomicFile.WriteText(
            Path.Combine(outputFolder, "merge.sbatch"),
            $"""
            #!/bin/sh
            #SBATCH --job-name=bci-study-merge
            #SBATCH --mem-per-cpu=2G
            #SBATCH --time=00:30:00
            #SBATCH --output=merge-%j.log
            exec {command} --merge

            """
        );
        AtomicFile.WriteText(
            submit,
            """
            #!/bin/sh
            # Arguments go to both sbatch calls, such as --partition=short.
            # Submit again after a time limit: finished cells are kept.
            set -eu
            cd -- "$(dirname -- "$0")"
            shards=$(sbatch --parsable "$@" shards.sbatch)
            sbatch "$@" --dependency="afterany:${shards%%;*}" merge.sbatch

            """
        );
        return submit;
    }

    public static string Quote(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
