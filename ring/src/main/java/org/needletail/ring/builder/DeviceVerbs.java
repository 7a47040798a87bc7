package org.needletail.ring.builder;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.needletail.common.conf.ConfigException;
import org.needletail.ring.Device;

/** The verbs that change devices. Each saves, and reports, only once all of its arguments have been applied. */
final class DeviceVerbs {
    private DeviceVerbs() {}

    static ExitStatus add(Workspace workspace, Arguments arguments) throws IOException {
        List<Device> devices = new ArrayList<>();
        if (arguments.describeDevice()) {
            arguments.words(0, 0);
            devices.add(DeviceSyntax.fromOptions(arguments));
        } else {
            List<String> words = arguments.pairs();
            for (int i = 0; i < words.size(); i += 2) {
                devices.add(DeviceSyntax.parse(words.get(i), words.get(i + 1)));
                if (!words.get(i).startsWith("r")) {
                    workspace.warn(words.get(i) + " names no region, so it is in region 1.");
                }
            }
        }
        RingBuilder builder = workspace.load();
        List<String> report = new ArrayList<>();
        for (Device device : devices) {
            Device added = builder.enrol(device);
            report.add("Device " + DeviceSyntax.format(added) + " with " + added.weight() + " weight got id "
                    + added.id());
        }
        return finish(workspace, builder, report);
    }

    static ExitStatus remove(Workspace workspace, Arguments arguments) throws IOException {
        List<DeviceSearch> searches;
        if (arguments.describeDevice()) {
            arguments.words(0, 0);
            searches = List.of(DeviceSearch.fromOptions(arguments));
        } else {
            searches = arguments.words(1, Integer.MAX_VALUE).stream()
                    .map(DeviceSearch::parse)
                    .toList();
        }
        RingBuilder builder = workspace.load();
        List<Device> all = builder.state().roster.all();
        List<Device> found = searches.stream()
                .flatMap(search -> search.among(all).stream())
                .distinct()
                .toList();
        List<String> report = new ArrayList<>();
        for (Device device : confirmed(found, arguments)) {
            builder.remove(device.id());
            report.add(DeviceSyntax.format(device) + " marked for removal at the next rebalance");
        }
        return finish(workspace, builder, report);
    }

    static ExitStatus setWeight(Workspace workspace, Arguments arguments) throws IOException {
        record Change(DeviceSearch search, double weight) {}
        List<Change> changes = new ArrayList<>();
        if (arguments.describeDevice()) {
            changes.add(new Change(DeviceSearch.fromOptions(arguments), Arguments.number(arguments.onlyWord())));
        } else {
            List<String> words = arguments.pairs();
            for (int i = 0; i < words.size(); i += 2) {
                changes.add(new Change(DeviceSearch.parse(words.get(i)), Arguments.number(words.get(i + 1))));
            }
        }
        RingBuilder builder = workspace.load();
        List<String> report = new ArrayList<>();
        for (Change change : changes) {
            for (Device device :
                    confirmed(change.search().among(builder.state().roster.all()), arguments)) {
                builder.setWeight(device.id(), change.weight());
                report.add(DeviceSyntax.format(device) + " weight set to " + change.weight());
            }
        }
        return finish(workspace, builder, report);
    }

    private static List<Device> confirmed(List<Device> found, Arguments arguments) {
        if (found.size() > 1 && !arguments.has(Option.YES)) {
            throw new ConfigException(
                    found.size() + " devices match; narrow the search, or add --yes to change them all:"
                            + found.stream()
                                    .map(device -> "\n  " + DeviceSyntax.format(device))
                                    .collect(Collectors.joining()));
        }
        return found;
    }

    private static ExitStatus finish(Workspace workspace, RingBuilder builder, List<String> report) throws IOException {
        workspace.save(builder);
        workspace.say(String.join("\n", report));
        return ExitStatus.SUCCESS;
    }
}
