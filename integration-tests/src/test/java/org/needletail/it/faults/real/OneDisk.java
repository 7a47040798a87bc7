package org.needletail.it.faults.real;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.needletail.common.conf.DiskFormatName;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

/** One object server on a real, small ext4 disk, which is filled or loses its power. It runs inside namespaces of its own. */
final class OneDisk {
    private static final int OBJECTS = 300;

    private final Path image;
    private final TestCluster cluster = TestCluster.create(DiskFormatName.NEEDLETAIL);
    private final Path device = cluster.root().resolve("node-1/d11");
    private final Client node = new Client(cluster.port() + 10);
    private final SmallDisk disk;

    private OneDisk(Path folder) {
        image = folder.resolve("disk.img");
        disk = SmallDisk.mount(device, image);
        cluster.eventual().start(1);
    }

    /** The arguments are a folder, and {@code power} or {@code full}. */
    public static void main(String[] arguments) throws IOException {
        Shell.run("ip link set lo up");
        var test = new OneDisk(Path.of(arguments[0]));
        if (arguments[1].equals("power")) {
            test.losePower();
        } else {
            test.fill();
        }
        System.exit(0);
    }

    private int call(String method, int number, int length, long second) {
        return node.call(
                        method,
                        "/d11/0/a/c/o" + number,
                        Data.random(length, number),
                        "X-Timestamp",
                        Long.toString(Instant.now().getEpochSecond() + second),
                        "Content-Type",
                        "text/plain")
                .status();
    }

    /** The image has only what the kernel has sent to the device. */
    private void losePower() throws IOException {
        for (int i = 0; i < OBJECTS; i++) {
            assertThat(call("PUT", i, 1000, 0)).isEqualTo(201);
        }
        Shell.run("cp --sparse=always \"$1\" \"$1.cut\"", image);
        cluster.stop(1);
        Shell.run("umount \"$2\"; mount -o loop \"$1.cut\" \"$2\"", image, device);
        cluster.start(1);
        System.out.println("lost: "
                + IntStream.range(0, OBJECTS)
                        .filter(i -> !Arrays.equals(node.get("/d11/0/a/c/o" + i).bytes(), Data.random(1000, i)))
                        .count()
                + ".");
    }

    private void fill() throws IOException {
        int stored = 0;
        int status;
        while ((status = call("PUT", stored, 100_000, 0)) == 201) {
            stored++;
        }
        assertThat(status).isEqualTo(507);
        assertThat(stored).isGreaterThan(100);
        // Now something else takes the very last block.
        disk.fill(0);
        for (int i = 0; i < stored; i += 2) {
            int number = i;
            await().pollDelay(Duration.ZERO)
                    .atMost(Duration.ofSeconds(30))
                    .until(() -> call("DELETE", number, 0, 10) != 507);
            assertThat(node.get("/d11/0/a/c/o" + i).status()).isEqualTo(404);
            assertThat(node.get("/d11/0/a/c/o" + (i - 1)).status()).isEqualTo(i == 0 ? 404 : 200);
        }
        cluster.runOnce("object-compactor", 1);
        disk.free();
        await().atMost(Duration.ofSeconds(30)).until(() -> {
            cluster.runOnce("object-compactor", 1);
            return call("PUT", -2, 100_000, 0) == 201;
        });
        System.out.println("stored " + stored + ", deleted half, and stored again");
    }
}
