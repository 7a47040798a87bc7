package org.needletail.lifecycle.expiry;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.cluster.layer.ContainerKey;
import org.needletail.cluster.layer.ListQuery;
import org.needletail.cluster.layer.ListingEntry;
import org.needletail.cluster.layer.ObjectData;
import org.needletail.cluster.layer.ObjectKey;
import org.needletail.cluster.layer.WriteOption;
import org.needletail.cluster.layer.WriteOptions;
import org.needletail.common.Metadata;
import org.needletail.common.ObjectName;
import org.needletail.common.Timestamp;
import org.needletail.common.conf.ConfFile;
import org.needletail.common.conf.Section;
import org.needletail.lifepoints.layer.Layers;
import org.needletail.testkit.memory.MemoryCluster;

class ExpirerTest {
    private static final ContainerKey CONTAINER = new ContainerKey("AUTH_test", "c");

    @TempDir
    Path etc;

    private MemoryCluster cluster;

    @BeforeEach
    void makeContainer() throws IOException {
        cluster = new MemoryCluster(etc, MemoryCluster.SWIFT_CONF);
        cluster.containers.put(ContainerKey.ofAccount(CONTAINER.account()), new Metadata(), null, now());
        cluster.containers.put(CONTAINER, new Metadata(), cluster.policy("rep3"), now());
    }

    private WriteOptions now() {
        cluster.clock.skip(Duration.ofSeconds(1));
        return WriteOptions.at(Timestamp.of(cluster.clock.instant()));
    }

    private ObjectKey key(String name) {
        return new ObjectKey(cluster.policy("rep3"), new ObjectName(CONTAINER.account(), "c", name));
    }

    private void put(String name, int lifeInHours) throws IOException {
        long due = cluster.clock.instant().plus(Duration.ofHours(lifeInHours)).getEpochSecond();
        cluster.objects.put(
                key(name),
                new Metadata().set("Content-Type", "a/b").set("X-Delete-At", due),
                ObjectData.of(new byte[0]),
                now());
    }

    private List<String> leftAfter(int hours, String settings) throws IOException {
        cluster.clock.skip(Duration.ofHours(hours));
        Section conf = ConfFile.read(
                        Files.writeString(etc.resolve("expirer.conf"), "[DEFAULT]\ntasks_per_second = 0\n" + settings))
                .defaults();
        new Expirer(conf, cluster.environment, new Layers(cluster.environment, cluster.objects, cluster.containers))
                .pass();
        return cluster.containers.entries(CONTAINER, ListQuery.ALL).stream()
                .map(ListingEntry::name)
                .toList();
    }

    @Test
    void onlyWhatIsDueIsDeleted() throws IOException {
        put("soon", 1);
        put("later", 100);

        assertThat(leftAfter(0, "")).containsExactly("later", "soon");
        assertThat(leftAfter(2, "")).containsExactly("later");
    }

    @Test
    void anEntryThatOutlivedItsExpiryDeletesNothing() throws IOException {
        put("o", 1);
        cluster.objects.update(key("o"), new Metadata(), now().with(WriteOption.KEEP_EXPIRY_ENTRY));

        assertThat(leftAfter(2, "")).containsExactly("o");
    }

    @Test
    void reapingWaitsForTheAccountsDelay() throws IOException {
        put("o", 1);

        assertThat(leftAfter(2, "delay_reaping_AUTH_test = 86400")).containsExactly("o");
        assertThat(leftAfter(24, "delay_reaping_AUTH_test = 86400")).isEmpty();
    }

    @Test
    void twoExpirersShareTheQueue() throws IOException {
        for (int i = 0; i < 40; i++) {
            put("o" + i, 1);
        }

        assertThat(leftAfter(2, "processes = 2\nprocess = 0")).hasSizeBetween(1, 39);
        assertThat(leftAfter(0, "processes = 2\nprocess = 1")).isEmpty();
    }
}
