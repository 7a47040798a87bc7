package org.needletail.node.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Phaser;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DiskThreadsTest {
    private final Disk disk = new Disk(Path.of("d1"), 4, Disk.Timeouts.USUAL);

    @AfterEach
    void stop() {
        disk.shutdown();
    }

    @Test
    void tasksThatComeOneByOneShareOneThread() throws IOException {
        Set<Thread> used = new HashSet<>();
        for (int i = 0; i < 100; i++) {
            used.add(disk.call(Thread::currentThread));
        }

        assertThat(used).hasSize(1);
    }

    @Test
    void tasksThatComeTogetherGetEveryThreadAndNoMore() throws Exception {
        var fourAtOnce = new Phaser(4);
        Callable<Thread> caller = () -> disk.call(() -> {
            fourAtOnce.arriveAndAwaitAdvance();
            return Thread.currentThread();
        });
        Set<Thread> used = new HashSet<>();
        try (var callers = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Thread> result : callers.invokeAll(Collections.nCopies(200, caller))) {
                used.add(result.get());
            }
        }

        assertThat(used).hasSize(4);
    }

    @Test
    void aDiskThatIsShutDownRefusesTasks() {
        disk.shutdown();

        assertThatThrownBy(() -> disk.call(() -> "late")).isInstanceOf(DiskUnavailableException.class);
    }
}
