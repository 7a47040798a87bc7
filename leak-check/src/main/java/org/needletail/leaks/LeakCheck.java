package org.needletail.leaks;

import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.UnpooledByteBufAllocator;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import net.jqwik.api.lifecycle.AroundContainerHook;
import net.jqwik.api.lifecycle.ContainerLifecycleContext;
import net.jqwik.api.lifecycle.PropagationMode;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a class of tests or properties if a buffer was dropped unreleased while it ran. Both engines find it as a service. */
public final class LeakCheck implements BeforeAllCallback, AroundContainerHook {
    private static final long PATIENCE_MILLIS = 60_000;
    private static final Queue<String> LEAKS = new ConcurrentLinkedQueue<>();

    static {
        ByteBufUtil.setLeakListener((_, accesses) -> LEAKS.add(accesses));
    }

    /** A store is closed last of all, so what a fixture drops as it closes counts too. */
    @Override
    public void beforeAll(ExtensionContext context) {
        AutoCloseable check = LeakCheck::requireNone;
        context.getStore(ExtensionContext.Namespace.GLOBAL).put(check, check);
    }

    @Override
    public void afterContainer(ContainerLifecycleContext context) {
        if (context.optionalContainerClass().isPresent()) {
            requireNone();
        }
    }

    @Override
    public PropagationMode propagateTo() {
        return PropagationMode.ALL_DESCENDANTS;
    }

    private static void requireNone() {
        // The second round's references are queued only after all of the first's.
        collectGarbage();
        collectGarbage();
        // The detector looks at its queue when it starts to track a buffer.
        UnpooledByteBufAllocator.DEFAULT.directBuffer(1).release();
        var report = new StringBuilder();
        for (String leak = LEAKS.poll(); leak != null; leak = LEAKS.poll()) {
            report.append("A buffer was never released.").append(leak).append('\n');
        }
        if (!report.isEmpty()) {
            throw new AssertionError(report);
        }
    }

    private static void collectGarbage() {
        var queue = new ReferenceQueue<Object>();
        var sentinel = new PhantomReference<>(new Object(), queue);
        System.gc();
        try {
            if (queue.remove(PATIENCE_MILLIS) == null) {
                throw new AssertionError("Leaks cannot be found, since System.gc() collects nothing.");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new AssertionError(e);
        } finally {
            Reference.reachabilityFence(sentinel);
        }
    }
}
