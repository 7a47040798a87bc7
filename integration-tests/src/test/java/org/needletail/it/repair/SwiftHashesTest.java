package org.needletail.it.repair;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.needletail.common.pickle.Pickle;
import org.needletail.it.fixture.Programs;
import org.needletail.it.fixture.Spot;
import org.needletail.ring.Device;

/** Our suffix hashes beside those that Swift's own code computes from the same files. */
@Tag("swift")
class SwiftHashesTest extends RepairFixture {
    private static final String COMPARE = """
            import logging, os, pickle, sys
            from swift.common import storage_policy, utils
            etc, devices, device, partition, index = sys.argv[1:]
            utils.set_swift_dir(etc)
            storage_policy.reload_storage_policies()
            from swift.obj import diskfile
            policy = storage_policy.POLICIES[int(index)]
            folder = diskfile.get_part_path(os.path.join(devices, device), policy, partition)
            ours = diskfile.read_hashes(folder)
            assert ours.pop("valid") and ours.pop("updated") > 0
            os.unlink(os.path.join(folder, "hashes.pkl"))
            manager = diskfile.DiskFileRouter({"devices": devices, "mount_check": "false"}, logging.getLogger())[policy]
            theirs = manager.get_hashes(device, partition, [], policy)
            assert ours == theirs, (ours, theirs)
            print(len(theirs), "suffixes agree")
            """;

    private static final List<List<String>> REPLICAS = List.of(
            List.of("T1.data"),
            List.of("T1.ts"),
            List.of("T1.data", "T2.ts", "T3.meta"),
            List.of("T1_0000000000000002.data", "T2.meta"),
            List.of("T1.data", "T2+0.meta", "T3.meta"),
            List.of("T1.data", "T3-186a0.meta"),
            List.of("T2.data", "T3-30d40.meta", "T1.data"),
            List.of("T1.meta"));

    private static final List<List<String>> ARCHIVES = List.of(
            List.of("T1#2.data", "T1.durable"),
            List.of("T1#2#d.data"),
            List.of("T1#2.data"),
            List.of("T1.ts", "T2#2.data"),
            List.of("T1#1#d.data", "T1#2.data", "T2#2.data", "T3#4.data"),
            List.of("T1_0000000000000002#0#d.data", "T2+0.meta", "T3.meta"),
            List.of("T1#2.data", "T2.meta"),
            List.of("T1#2#d.data", "T2#3.data", "T2.durable"),
            List.of("T1.ts"));

    @ParameterizedTest
    @ValueSource(strings = {"rep3", "ec42"})
    void swiftReadsOurHashesAndComputesTheSame(String policyName) throws IOException {
        use(policyName);
        Spot spot = spot("o");
        Device device = spot.primary(0);
        List<List<String>> folders = policyName.equals("rep3") ? REPLICAS : ARCHIVES;
        long now = Instant.now().getEpochSecond();
        for (int i = 0; i < folders.size(); i++) {
            // Each alone in a suffix, and all together in one more.
            for (String suffix : List.of("00" + i, "fff")) {
                Path folder = Files.createDirectories(spot.partitionOn(device)
                        .resolve(suffix + "/" + Integer.toString(i).repeat(29) + suffix));
                for (String name : folders.get(i)) {
                    Path file = Files.createFile(
                            folder.resolve((now + name.charAt(1) - '0') + ".00000" + name.substring(2)));
                    Files.setAttribute(
                            file,
                            "user:swift.metadata",
                            Pickle.write(Map.of("name", "/a/c/o", "Content-Length", "0", "ETag", "")));
                }
            }
        }
        callNode(spot, device, "REPLICATE", "", null).expect(200);

        String output = Programs.run(
                Map.of(),
                cluster.root(),
                Programs.PYTHON,
                "-c",
                COMPARE,
                cluster.etc().toString(),
                cluster.folderOf(device).getParent().toString(),
                device.name(),
                Integer.toString(spot.placement().partition()),
                Integer.toString(spot.policy().index()));

        assertThat(output).contains((folders.size() + 1) + " suffixes agree");
    }
}
