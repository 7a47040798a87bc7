package org.needletail.leaks;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import net.jqwik.api.Example;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;

class LeakCheckTest {
    /** The samples leak only when a test here runs them, and not if a tool finds them. */
    private static boolean leaking;

    private static void useBuffer() {
        ByteBuf buffer = PooledByteBufAllocator.DEFAULT.directBuffer(1);
        if (!leaking) {
            buffer.release();
        }
    }

    static class JupiterSample {
        @Test
        void usesABuffer() {
            useBuffer();
        }
    }

    static class JqwikSample {
        @Example
        void usesABuffer() {
            useBuffer();
        }
    }

    private static List<String> failuresOf(Class<?> sample, boolean leak) {
        var listener = new SummaryGeneratingListener();
        leaking = leak;
        try {
            LauncherFactory.create()
                    .execute(
                            LauncherDiscoveryRequestBuilder.request()
                                    .configurationParameter("jqwik.database", "")
                                    .selectors(DiscoverySelectors.selectClass(sample))
                                    .build(),
                            listener);
        } finally {
            leaking = false;
        }
        assertThat(listener.getSummary().getTestsSucceededCount()).isOne();
        return listener.getSummary().getFailures().stream()
                .map(failure -> {
                    var trace = new StringWriter();
                    failure.getException().printStackTrace(new PrintWriter(trace));
                    return trace.toString();
                })
                .toList();
    }

    @ParameterizedTest
    @ValueSource(classes = {JupiterSample.class, JqwikSample.class})
    void oneLeakedBufferFailsItsClassAndTellsWhereItWasMade(Class<?> sample) {
        assertThat(failuresOf(sample, true))
                .isNotEmpty()
                .allSatisfy(failure ->
                        assertThat(failure).contains("never released", sample.getSimpleName() + ".usesABuffer"));
        assertThat(failuresOf(sample, false)).isEmpty();
    }

    @Test
    void everyModuleThatTestsWithBuffersHasTheCheck() throws IOException {
        Path root = Path.of(System.getProperty("needletail.root"));
        List<String> modules = Pattern.compile("<module>(.*)</module>")
                .matcher(Files.readString(root.resolve("pom.xml")))
                .results()
                .map(found -> found.group(1))
                .dropWhile(module -> !module.equals("transport"))
                .filter(module -> Files.exists(root.resolve(module + "/src/test")))
                .toList();

        assertThat(modules)
                .isNotEmpty()
                .allSatisfy(module ->
                        assertThat(root.resolve(module + "/pom.xml")).content().contains("<artifactId>leak-check<"));
    }
}
