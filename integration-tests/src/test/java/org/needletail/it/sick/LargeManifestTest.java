package org.needletail.it.sick;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.Ports;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;

@Tag("slow")
class LargeManifestTest {
    @Test
    void manyRequestsForAManifestOfTheLargestSizeFitASmallHeap(@TempDir Path folder) throws Exception {
        int port = Ports.freeRange();
        byte[] data = Data.random(6_000_000);
        byte[] manifest = Json.write(List.of(
                Map.of("path", "c/s"), Map.of("data", Base64.getEncoder().encodeToString(data))));
        try (var _ = new DevProcess(folder, port, "-Xmx256m -XX:+ExitOnOutOfMemoryError");
                Client client = new Client(port).login("test:tester", "testing")) {
            client.put("c", new byte[0], "X-Storage-Policy", "rep3").expect(201);
            client.put("c/s", Data.bytes("s")).expect(201);
            together(8, () -> client.put("c/o?multipart-manifest=put", manifest).status())
                    .forEach(status -> assertThat(status).isIn(201, 202));
            together(
                            30,
                            () -> client.get("c/o", "Range", "bytes=3000001-3000001")
                                    .expect(206)
                                    .bytes())
                    .forEach(bytes -> assertThat(bytes).containsExactly(data[3_000_000]));
            assertThat(Arrays.copyOfRange(client.get("c/o").bytes(), 1, 1 + data.length))
                    .isEqualTo(data);
            assertThat(client.get("c/o?multipart-manifest=get&format=raw")
                            .json()
                            .at("/1/data")
                            .binaryValue())
                    .isEqualTo(data);
        }
    }

    private static <T> List<T> together(int count, Callable<T> request) throws InterruptedException {
        try (var clients = Executors.newVirtualThreadPerTaskExecutor()) {
            return clients.invokeAll(Collections.nCopies(count, request)).stream()
                    .map(result -> result.state() == Future.State.FAILED
                            ? Assertions.<T>fail(result.exceptionNow())
                            : result.resultNow())
                    .toList();
        }
    }
}
