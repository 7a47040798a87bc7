package org.needletail.it.faults.check;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.needletail.cluster.Cluster;
import org.needletail.common.Md5;
import org.needletail.common.conf.Policy;
import org.needletail.it.fixture.Records;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;
import org.needletail.testkit.Data;

/** After repair, every primary has the same version of each object and body, sound, and no other device has any. */
public record PlacementCheck(Cluster cluster, List<Path> devices) {
    private static final Pattern FILE =
            Pattern.compile("([\\d._a-f]+)(?:#(\\d+)|[+-][\\da-f]+)?\\.(data|durable|meta|ts)");

    private record Item(Policy policy, String hash) {}

    /** What a folder's names say, read without the product's help. Archives that were never committed do not count. */
    private record Copy(String version, boolean deleted, String posted, Set<String> indexes) {
        static Optional<Copy> in(List<String> names) {
            List<java.util.regex.MatchResult> files =
                    names.stream().flatMap(name -> FILE.matcher(name).results()).toList();
            return files.stream()
                    .filter(file -> file.group(3).equals("ts")
                            || (file.group(3).equals("data")
                                    && (file.group(2) == null || names.contains(file.group(1) + ".durable"))))
                    .max(Comparator.comparing(file -> file.group(1)))
                    .map(newest -> {
                        String version = newest.group(1);
                        boolean deleted = newest.group(3).equals("ts");
                        String posted = files.stream()
                                .filter(file -> !deleted && file.group(3).equals("meta"))
                                .map(file -> file.group(1))
                                .reduce(version, BinaryOperator.maxBy(Comparator.naturalOrder()));
                        return new Copy(
                                version,
                                deleted,
                                posted,
                                files.stream()
                                        .filter(file -> file.group(1).equals(version) && file.group(2) != null)
                                        .map(file -> file.group(2))
                                        .collect(Collectors.toSet()));
                    });
        }
    }

    public List<Violation> violations() throws IOException {
        List<Violation> violations = new ArrayList<>();
        Map<Item, Map<String, Copy>> copies = new LinkedHashMap<>();
        for (Path device : devices) {
            for (String top : Folders.list(device)) {
                if (top.startsWith("objects")) {
                    Policy policy = cluster.conf()
                            .policies()
                            .byIndex(top.equals("objects") ? 0 : Integer.parseInt(top.substring("objects-".length())))
                            .orElseThrow();
                    Records records = Records.on(device, policy);
                    records.damaged.forEach(
                            what -> violations.add(violation(new Item(policy, what), "is a damaged record")));
                    Map<String, List<String>> names = records.names;
                    for (Path folder : objectFolders(device.resolve(top))) {
                        var item = new Item(policy, Folders.nameOf(folder));
                        names.computeIfAbsent(item.hash, _ -> new ArrayList<>()).addAll(Folders.list(folder));
                        damagedIn(folder)
                                .forEach(file -> violations.add(violation(item, file + " does not have its MD5")));
                    }
                    names.forEach((hash, all) -> Copy.in(all)
                            .ifPresent(copy -> copies.computeIfAbsent(new Item(policy, hash), _ -> new TreeMap<>())
                                    .put(Folders.nameOf(device), copy)));
                }
            }
        }
        copies.forEach((item, found) -> {
            Ring ring = cluster.objectRing(item.policy);
            List<String> primaries = ring.primaries(ring.partition(item.hash)).stream()
                    .map(Device::name)
                    .toList();
            if (!found.equals(
                    expected(item.policy, primaries, found.values().iterator().next()))) {
                violations.add(violation(item, "belongs on " + primaries + ", and is " + found));
            }
        });
        return violations;
    }

    private static Map<String, Copy> expected(Policy policy, List<String> primaries, Copy any) {
        Map<String, Copy> expected = new HashMap<>();
        for (int index = 0; index < primaries.size(); index++) {
            expected.put(
                    primaries.get(index),
                    new Copy(
                            any.version,
                            any.deleted,
                            any.posted,
                            policy.isErasureCoded() && !any.deleted ? Set.of(Integer.toString(index)) : Set.of()));
        }
        return expected;
    }

    private static List<Path> objectFolders(Path top) throws IOException {
        return Data.filesBelow(top).stream()
                .filter(file -> file.getNameCount() == top.getNameCount() + 4)
                .map(Path::getParent)
                .distinct()
                .toList();
    }

    private static List<Path> damagedIn(Path folder) throws IOException {
        List<Path> damaged = new ArrayList<>();
        for (Path file : Folders.entries(folder)) {
            if (file.toString().endsWith(".data")
                    && !(Files.readAttributes(file, "user:*").get("swift.metadata") instanceof byte[] pickle
                            && new String(pickle, ISO_8859_1).contains(Md5.hex(Files.readAllBytes(file))))) {
                damaged.add(file);
            }
        }
        return damaged;
    }

    private static Violation violation(Item item, String evidence) {
        return new Violation(
                Violation.Rule.COPIES_ARE_ON_THEIR_PRIMARIES, item.policy.name() + "/" + item.hash, evidence);
    }
}
