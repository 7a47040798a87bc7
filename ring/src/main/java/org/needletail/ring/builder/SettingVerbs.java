package org.needletail.ring.builder;

import static org.needletail.ring.builder.Workspace.decimal;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.needletail.common.conf.ConfigException;

/** The verbs that make a builder and change its settings. */
final class SettingVerbs {
    private static final String LATER = "It takes effect at the next rebalance.";

    private SettingVerbs() {}

    static ExitStatus create(Workspace workspace, Arguments arguments) throws IOException {
        List<String> words = arguments.words(3, 3);
        var builder = new RingBuilder(
                Arguments.integer(words.get(0)),
                Arguments.number(words.get(1)),
                Arguments.integer(words.get(2)),
                workspace.clock);
        if (RingBuilder.isForLayouts(workspace.builderFile)) {
            builder.spreadPrefixes();
        }
        if (Files.exists(workspace.builderFile)) {
            // As in Swift, a builder may be begun anew, but a file of another kind is refused.
            boolean rebalanced = !workspace.load().state().table.isEmpty();
            if (rebalanced && !arguments.has(Option.YES)) {
                throw new ConfigException(workspace.builderFile
                        + " has been rebalanced, and a ring begun anew would look for its data in other places;"
                        + " add --yes to replace it all the same");
            }
            workspace.warn(workspace.builderFile + " exists, and is replaced. Its copy is " + workspace.setAside());
        }
        workspace.saveWithBackup(builder);
        if (builder.state().spreadsPrefixes) {
            workspace.say("By its name this is the ring of layouts: for every n, the first n devices of each partition"
                    + " will be spread and balanced. It can be widened later, but not narrowed.");
        }
        return ExitStatus.SUCCESS;
    }

    static ExitStatus setReplicas(Workspace workspace, Arguments arguments) throws IOException {
        double replicas = Arguments.number(arguments.onlyWord());
        RingBuilder builder = workspace.load();
        builder.setReplicas(replicas);
        workspace.save(builder);
        workspace.say("The replica count is now " + decimal(replicas, 6) + ". " + LATER);
        return ExitStatus.SUCCESS;
    }

    static ExitStatus setOverload(Workspace workspace, Arguments arguments) throws IOException {
        String word = arguments.onlyWord();
        boolean percent = word.endsWith("%");
        double overload =
                percent ? Arguments.number(word.substring(0, word.length() - 1)) / 100 : Arguments.number(word);
        RingBuilder builder = workspace.load();
        builder.setOverload(overload);
        workspace.save(builder);
        workspace.say("The overload factor is now " + BuilderListing.overload(overload) + ". " + LATER);
        if (overload > 1 && !percent) {
            workspace.warn("That is over 100%. If you meant " + word + "%, set it again with the percent sign.");
            return ExitStatus.WARNING;
        }
        return ExitStatus.SUCCESS;
    }

    static ExitStatus setMinPartHours(Workspace workspace, Arguments arguments) throws IOException {
        int hours = Arguments.integer(arguments.onlyWord());
        RingBuilder builder = workspace.load();
        builder.setMinPartHours(hours);
        workspace.save(builder);
        workspace.say("min_part_hours is now " + hours + ".");
        return ExitStatus.SUCCESS;
    }

    static ExitStatus pretendMinPartHoursPassed(Workspace workspace, Arguments arguments) throws IOException {
        arguments.words(0, 0);
        RingBuilder builder = workspace.load();
        builder.pretendMinPartHoursPassed();
        workspace.save(builder);
        return ExitStatus.SUCCESS;
    }
}
