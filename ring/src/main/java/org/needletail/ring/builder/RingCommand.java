package org.needletail.ring.builder;

import java.io.IOException;
import java.io.PrintStream;
import java.time.InstantSource;
import java.util.List;
import org.needletail.common.conf.ConfigException;

/** {@code needletail ring}: the verbs of {@code swift-ring-builder}, with its arguments and exit codes. */
public final class RingCommand {
    private RingCommand() {}

    /**
     * Runs one command.
     *
     * @param args the builder file, the verb and its arguments
     * @return 0 for success, 1 for a warning, 2 for an error
     */
    public static int run(List<String> args, PrintStream out, PrintStream err, InstantSource clock) {
        if (args.isEmpty() || args.contains("--help") || args.getFirst().equals("-h")) {
            out.print(Verb.manual());
            return ExitStatus.SUCCESS.code;
        }
        try {
            var workspace = new Workspace(args.getFirst(), out, err, clock);
            if (args.size() == 1) {
                return BuilderListing.print(workspace).code;
            }
            Verb verb = Verb.named(args.get(1));
            return perform(verb, workspace, new Arguments(verb, args.subList(2, args.size()))).code;
        } catch (ConfigException e) {
            err.println(e.getMessage());
            err.println("Nothing was changed.");
        } catch (IOException e) {
            err.println(
                    "Saving failed (" + e + "); check the folder's mode and free space, then list the builder to see"
                            + " whether the change was kept.");
        } catch (OutOfMemoryError e) {
            // Left alone, Java would exit with 1, which scripts take for a warning.
            err.println("The ring does not fit in memory; give Java more (JAVA_TOOL_OPTIONS=-Xmx8g), or use a lower"
                    + " partition power.");
        }
        return ExitStatus.ERROR.code;
    }

    private static ExitStatus perform(Verb verb, Workspace workspace, Arguments arguments) throws IOException {
        return switch (verb) {
            case CREATE -> SettingVerbs.create(workspace, arguments);
            case ADD -> DeviceVerbs.add(workspace, arguments);
            case REMOVE -> DeviceVerbs.remove(workspace, arguments);
            case SET_WEIGHT -> DeviceVerbs.setWeight(workspace, arguments);
            case SET_REPLICAS -> SettingVerbs.setReplicas(workspace, arguments);
            case SET_OVERLOAD -> SettingVerbs.setOverload(workspace, arguments);
            case SET_MIN_PART_HOURS -> SettingVerbs.setMinPartHours(workspace, arguments);
            case PRETEND_MIN_PART_HOURS_PASSED -> SettingVerbs.pretendMinPartHoursPassed(workspace, arguments);
            case REBALANCE -> RingVerbs.rebalance(workspace, arguments);
            case VALIDATE -> RingVerbs.validate(workspace, arguments);
            case WRITE_RING -> RingVerbs.writeRing(workspace, arguments);
            case DISPERSION -> DispersionReport.print(workspace, arguments);
        };
    }
}
