using Bci.Cli.Functional;
using Bci.Cli.Participants;
using Bci.Cli.Shell;

namespace Bci.Cli.Commands;

internal static class CommandTable
{
    /// <summary>In the order that help lists them: a session first, then files, then analysis.</summary>
    public static BciCommand[] All() =>
        [
            // A session
            new DemoCommand(),
            new SessionCommand(),
            new StreamsCommand(),
            new CheckCommand(),
            new RecordCommand(),
            new RunCommand(),
            new ReplayCommand(),
            new PlayCommand(),
            // Participants
            new ParticipantsCommand(),
            new ProgressCommand(),
            new AllocateCommand(),
            new RevealCommand(),
            // The service
            new ServeCommand(),
            new StatusCommand(),
            new StopCommand(),
            // Models
            new CalibrateCommand(),
            new EvaluateCommand(),
            new PipelinesCommand(),
            new StarterCommand(),
            new ImportCommand(),
            // Recordings
            new InfoCommand(),
            new ConvertCommand(),
            new CleanCommand(),
            // Analysis
            new RhythmCommand(),
            new IcaCommand(),
            new ContrastCommand(),
            new OutliersCommand(),
            new SpectraCommand(),
            new MaxIcaCommand(),
            new StudyCommand(),
            new ReproduceCommand(),
            // This machine
            new DoctorCommand(),
            new BenchCommand(),
        ];
}
