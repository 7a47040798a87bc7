package org.needletail.ring.builder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.needletail.ring.builder.Clusters.CLOCK;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.ring.Device;
import org.needletail.ring.Ring;

class RingCommandTest {
    @TempDir
    Path folder;

    private Terminal terminal;

    @BeforeEach
    void createFourZones() {
        terminal = new Terminal(folder.resolve("object.builder"), CLOCK);
        terminal.expect(0, "create 8 3 1");
        terminal.expect(0, Terminal.FOUR_ZONES);
    }

    @Test
    void rebalanceWritesTheRingAndBacksUpBothFiles() {
        assertThat(terminal.expect(0, "rebalance")).contains("Reassigned 768 (300.00%)", "Balance is now 0.00");

        assertThat(ring().devices())
                .endsWith(new Device(3, 1, 4, "fd00::4", 6200, "10.1.0.4", 6300, "sdb", 100, "old_disk"));
        assertThat(folder.resolve("backups/1800000000.object.builder")).hasSameBinaryContentAs(terminal.builder());
        assertThat(Ring.read(folder.resolve("backups/1800000000.object.ring.gz")))
                .isEqualTo(ring());
    }

    @Test
    void theListingSaysWhetherTheRingFileIsCurrent() throws IOException {
        assertThat(terminal.expect(0, "")).contains("not found", "4 zones, 4 devices");
        terminal.expect(0, "rebalance");
        assertThat(terminal.expect(0, "")).contains("up-to-date", "(1:00:00 remaining)");
        terminal.expect(0, "remove d3");
        assertThat(terminal.expect(0, "")).contains("obsolete", "999.99   DEL old_disk");
        Files.writeString(folder.resolve("object.ring.gz"), "damaged");
        assertThat(terminal.expect(0, "")).contains("is invalid");
        terminal.expect(0, "write_ring");
        assertThat(terminal.expect(0, "")).contains("up-to-date");
    }

    @Test
    void aRebalanceThatGainsTooLittleIsSavedOnlyByForce() {
        terminal.expect(0, "rebalance");
        terminal.expect(0, "set_weight d0 101");
        assertThat(terminal.expect(1, "rebalance")).contains("1:00:00 remaining");
        terminal.expect(0, "rebalance --force");
        terminal.expect(0, "pretend_min_part_hours_passed");
        Ring before = ring();

        assertThat(terminal.expect(1, "rebalance")).contains("Not saved");
        assertThat(ring()).isEqualTo(before);
        assertThat(terminal.expect(0, "rebalance -fds7")).contains("Seed 7", "Reassigned 1 ");
    }

    @Test
    void fewerReplicasAreSavedThoughNothingMoves() {
        terminal.expect(0, "rebalance 1");
        terminal.expect(0, "set_replicas 2");
        assertThat(terminal.run("rebalance").output()).contains("Reassigned 0");
        assertThat(ring().replicaCount()).isEqualTo(2);
    }

    @Test
    void aRemovedDevicesIdIsUsedAgain() {
        terminal.expect(0, "remove --zone 2");
        terminal.expect(0, "rebalance");
        assertThat(terminal.expect(0, "add -r 1 -z2 --ip=Node-2.example --port 6200 --dev a_b -w 50"))
                .contains("d1r1z2-node-2.example:6200Rnode-2.example:6200/a_b_\"\" with 50.0 weight got id 1");
    }

    @Test
    void createReplacesARebalancedBuilderOnlyWhenToldTo() throws IOException {
        terminal.expect(0, "rebalance");
        byte[] old = Files.readAllBytes(terminal.builder());

        assertThat(terminal.expect(2, "create 4 1 0")).contains("has been rebalanced", "--yes");
        assertThat(terminal.builder()).hasBinaryContent(old);
        assertThat(folder.resolve("backups/1800000000.replaced.object.builder")).doesNotExist();
        terminal.expect(0, "create 4 1 0 --yes");
        assertThat(terminal.expect(0, "")).contains("16 partitions");
    }

    @Test
    void aSearchThatNamesNothingIsRefused() throws IOException {
        byte[] old = Files.readAllBytes(terminal.builder());
        for (String search : List.of("", "-", "R", "_", "--meta=")) {
            assertThat(terminal.expect(2, "remove " + search + " --yes")).contains("empty search");
            assertThat(terminal.expect(2, "set_weight " + search + " 0 --yes")).contains("empty search");
        }
        assertThat(terminal.builder()).hasBinaryContent(old);
    }

    @Test
    void createKeepsACopyOfTheBuilderItReplaces() throws IOException {
        byte[] old = Files.readAllBytes(terminal.builder());
        terminal.expect(0, "create 4 1 0");

        assertThat(folder.resolve("backups/1800000000.replaced.object.builder")).hasBinaryContent(old);
        assertThat(terminal.expect(0, "")).contains("16 partitions");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            d2                                        | 2
            r1                                        | 0 1 2 3
            z2-10.0.0.2:6200/sda                      | 1
            10.0.0.1                                  | 0
            [FD00:0::4]                               | 3
            :6200/sda                                 | 0 1 2
            R10.1.0.4                                 | 3
            R:6300                                    | 3
            _disk                                     | 3
            --id 0                                    | 0
            --weight 100 --device sda                 | 0 1 2
            --replication-ip 10.1.0.4 -q 6300 -m old  | 3
            """)
    void aSearchPicksDevicesByAnyOfTheirParts(String search, String ids) {
        terminal.expect(0, "set_weight " + search + " 7 --yes");

        List<String> changed = RingBuilder.load(terminal.builder(), CLOCK).state().roster.all().stream()
                .filter(device -> device.weight() == 7)
                .map(device -> String.valueOf(device.id()))
                .toList();
        assertThat(String.join(" ", changed)).isEqualTo(ids);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            shuffle                                                | no verb "shuffle"
            create 8 3                                             | too few arguments
            create 33 3 1                                          | partition power 33
            create 8 0.5 1                                         | replica count 0.5
            create 29 3 1                                          | lower the partition power
            add r1z1-10.0.0.9:6200/sda 1 r1z1-10.0.0.1:6200/sda 1  | device 0 already uses
            add r1z1-10.0.0.9:6200/sda 1 r1z1-10.0.0.9:6200/sdb    | has no weight
            add r1z1-10.0.0.9/sda 1                                | is not a device
            add r1z1-10.0.0.256:6200/sda 1                         | is not an address
            add r1z1-[fd00:::1]:6200/sda 1                         | not an IPv6 address
            add r1z1-10.0.0.9:70000/sda 1                          | no port 70000
            add r1z1-10.0.0.9:6200/.. 1                            | not a device name
            add r1z1-10.0.0.9:6200/sda -1                          | weight -1.0
            add r1z1-10.0.0.9:6200/sda NaN                         | not a number
            add -r 1 -z 1 -i 10.0.0.9 -p 6200 -d sda               | --weight is missing
            add -u 2 -r 1 -z 1 -i 10.0.0.9 -p 6200 -d sda -w 1     | id 2 is taken
            remove --yes                                           | too few arguments
            remove d0 d9 --yes                                     | "d9" matches no device
            remove /sda                                            | add --yes
            remove sda                                             | not a search value
            remove d0 --zone 1                                     | too many arguments
            set_weight d0 5 d1 1e999                               | weight Infinity
            set_replicas 0                                         | replica count 0.0
            set_overload -0.1                                      | overload -0.1
            set_min_part_hours 1.5                                 | not a whole number
            set_min_part_hours 256                                 | from 0 to 255
            rebalance --hard                                       | --hard
            rebalance --force=no                                   | takes no value
            rebalance --seed                                       | needs a value
            remove --re 1                                          | several options
            dispersion (                                           | not a regular expression
            dispersion                                             | `rebalance` first
            validate                                               | `rebalance` first
            write_ring                                             | `rebalance` first
            """)
    void aWrongCommandChangesNothingAndSaysWhy(String line, String why) throws IOException {
        byte[] before = Files.readAllBytes(terminal.builder());

        assertThat(terminal.expect(2, line)).contains(why).doesNotContain("got id", "set to");
        assertThat(terminal.builder()).hasBinaryContent(before);
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("object.builder", "backups");
    }

    @Test
    void aMissingOrForeignFileIsRefused() throws IOException {
        assertThat(new Terminal(folder.resolve("absent.builder"), CLOCK).expect(2, "rebalance"))
                .contains("no such builder");
        assertThat(new Terminal(folder.resolve("absent/a.builder"), CLOCK).expect(2, "create 8 3 1"))
                .contains("Saving failed");
        Path notes = Files.writeString(folder.resolve("notes"), "my notes");
        assertThat(new Terminal(notes, CLOCK).expect(2, "create 8 3 1")).contains("not a sound builder");
        assertThat(notes).hasContent("my notes");
    }

    @ParameterizedTest
    @CsvSource({
        "[0:0:0:0:0:0:0:0], ::",
        "0::1, ::1",
        "FD00:0:0:0:0:0:0:0, fd00::",
        "1:0:0:2:0:0:0:3, 1:0:0:2::3",
        "1:0:0:2:0:0:3:4, 1::2:0:0:3:4",
        "1:0:2:3:4:5:6:07, 1:0:2:3:4:5:6:7",
        "::ffff:a00:1, ::ffff:10.0.0.1"
    })
    void anIpv6AddressIsStoredInItsShortestForm(String given, String stored) {
        assertThat(ServerAddresses.normalize(given)).isEqualTo(stored);
    }

    private Ring ring() {
        return Ring.read(folder.resolve("object.ring.gz"));
    }
}
