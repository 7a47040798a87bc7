package org.needletail.erasure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.Example;

class JitWarmupGuardTests {
    private final AtomicLong nanos = new AtomicLong();
    private final JitWarmupGuard.Watch watch = new JitWarmupGuard.Watch(2_000_000, nanos::get);

    @Example
    void aKernelThatIsSlowFromTheStartIsLeft() {
        nanos.set(1_000_000);
        assertThat(watch.hasRunOut(4096)).isFalse();
        nanos.set(3_000_000);
        assertThat(watch.hasRunOut(8192)).isTrue();
    }

    @Example
    void aFastKernelIsKeptThoughItsThreadLosesTheCore() {
        nanos.set(2000);
        assertThat(watch.hasRunOut(4096)).isFalse();
        nanos.set(50_000_000);
        assertThat(watch.hasRunOut(8192)).isFalse();
    }
}
