package org.needletail.node.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class HungDiskTest {
    private static final Duration SHORT = Duration.ofMillis(300);
    private static final Disk.Timeouts IMPATIENT = new Disk.Timeouts(SHORT, SHORT, SHORT);

    private final Semaphore hang = new Semaphore(0);
    private Disks disks;

    @BeforeEach
    void createDisks(@TempDir Path devices) throws IOException {
        Files.createDirectory(devices.resolve("d1"));
        Files.createDirectory(devices.resolve("d2"));
        disks = new Disks(devices, false, 1, IMPATIENT);
    }

    @AfterEach
    void release() {
        hang.release(100);
        disks.close();
    }

    @Test
    void aDiskRefusesCallsWhileAllItsThreadsAreStuck() throws Exception {
        Disk disk = disks.get("d1");
        var begun = new Semaphore(0);
        var first = new FutureTask<>(() -> disk.call(() -> {
            begun.release();
            hang.acquireUninterruptibly();
            return "late";
        }));
        Thread.startVirtualThread(first);
        begun.acquire();

        assertThatThrownBy(() -> disk.call(() -> "queued")).isInstanceOf(DiskUnavailableException.class);
        assertThatThrownBy(() -> disk.call(() -> "new")).isInstanceOf(DiskUnavailableException.class);

        hang.release();
        assertThat(first.get()).isEqualTo("late");
        assertThat(disk.call(() -> "again")).isEqualTo("again");
    }

    @Test
    void onlyAFewTasksGoOnWaitingForADiskThatHasStalled() throws Exception {
        var disk = new Disk(Path.of("d3"), 1, new Disk.Timeouts(SHORT, SHORT, Duration.ofHours(1)));
        var refused = new Semaphore(0);
        var served = new AtomicInteger();
        try (var callers = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 100; i++) {
                callers.execute(() -> {
                    try {
                        disk.run(hang::acquireUninterruptibly);
                        served.incrementAndGet();
                    } catch (IOException e) {
                        refused.release();
                    }
                });
            }
            refused.acquire(83);
            hang.release(100);
        }
        disk.shutdown();
        assertThat(served).hasValueBetween(1, 17);
    }

    @Test
    void aCallerThatLendsNothingCanGiveUpOnATaskThatHasBegun() throws Exception {
        Disk disk = disks.get("d1");
        assertThatThrownBy(() -> disk.callOrGiveUp(() -> {
                    hang.acquireUninterruptibly();
                    return "late";
                }))
                .isInstanceOf(DiskUnavailableException.class)
                .hasMessageContaining("d1 has not answered");
    }

    @Test
    void filesThatAHungDiskWillNotCloseHoldUpFewCallersAndAreClosedOnceItReturns() throws Exception {
        Disk disk = disks.get("d1");
        var returned = new Semaphore(0);
        var closed = new Semaphore(0);
        for (int i = 0; i < 20; i++) {
            Thread.startVirtualThread(() -> {
                disk.close(() -> {
                    hang.acquireUninterruptibly();
                    closed.release();
                });
                returned.release();
            });
        }
        returned.acquire(16);
        assertThat(closed.availablePermits()).isZero();
        hang.release(20);
        closed.acquire(20);
    }

    @Test
    void passesGoOnOverTheOtherDisks() throws Exception {
        var walks = new DiskWalks("walker");
        Queue<String> walked = new ConcurrentLinkedQueue<>();
        for (int pass = 0; pass < 2; pass++) {
            walks.run(disks.available(), disk -> {
                walked.add(disk.name());
                if (disk.name().equals("d1")) {
                    disk.run(hang::acquireUninterruptibly);
                }
            });
        }

        assertThat(walked).containsExactlyInAnyOrder("d1", "d2", "d2");
    }

    @Test
    void briefTasksThatHangInTheKernelHoldUpNoOtherDisk(@TempDir Path devices) throws Exception {
        int count = Runtime.getRuntime().availableProcessors() + 1;
        Path pipe = devices.resolve("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        var begun = new Semaphore(0);
        try (var many = new Disks(devices, false, 1, IMPATIENT)) {
            List<FutureTask<String>> hung = new ArrayList<>();
            for (int i = 0; i < count; i++) {
                Disk disk = many.get(Files.createDirectory(devices.resolve("d" + i))
                        .getFileName()
                        .toString());
                hung.add(new FutureTask<>(() -> disk.callBriefly(() -> {
                    begun.release();
                    // Opening a pipe waits for a writer, and holds the carrier as a hung disk would.
                    FileChannel.open(pipe).close();
                    return "late";
                })));
                Thread.startVirtualThread(hung.getLast());
            }
            begun.acquire(count);

            var healthy = new FutureTask<>(() -> disks.get("d2").callBriefly(() -> "served"));
            Thread.startVirtualThread(healthy);
            assertThat(healthy.get()).isEqualTo("served");

            try (FileChannel _ = FileChannel.open(pipe, StandardOpenOption.WRITE)) {
                for (FutureTask<String> task : hung) {
                    assertThat(task.get()).isEqualTo("late");
                }
            }
        }
    }
}
