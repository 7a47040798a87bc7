package org.needletail.it.release;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.it.fixture.DevProcess;
import org.needletail.it.fixture.DiskImage;
import org.needletail.it.fixture.Ports;
import org.needletail.it.fixture.Programs;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;
import org.needletail.transport.Http;

/**
 * Has a release write a small cluster, and packs it for {@link ReleaseTest}. The temporary folder must be on ext4, where large metadata needs a trailer.
 *
 * <pre>mvn verify -Dtest=ReleaseImageMaker -Drelease.checkout=DIR -Drelease.format=2</pre>
 */
class ReleaseImageMaker {
    static final List<String> POLICIES = List.of("rep3", "ec42", "ec104");
    static final String DESCRIPTION = """
            [cluster]
            lifepoints = yes
            part_power = 6
            [host:one]
            address = 127.0.0.11
            proxy = yes
            disks = d1 d2
            [host:two]
            address = 127.0.0.12
            disks = d1 d2
            [host:three]
            address = 127.0.0.13
            disks = d1 d2
            [policy:standard]
            erasure = 4+2
            [policy:triple]
            replicas = 3
            """;

    /** More than one segment, and more than one block of checksums. It repeats, so that it packs small. */
    static final byte[] LARGE = Data.bytes("0123456789abcde\n".repeat(70_000));

    private final List<Map<String, Object>> answers = new ArrayList<>();
    private Client client;

    @Test
    void make(@TempDir Path root) throws IOException {
        String launcher =
                Path.of(System.getProperty("release.checkout"), "needletail").toString();
        int port = Ports.freeRange();
        try (var _ = new DevProcess(launcher, root, port, Map.of(), "--gateway");
                var user = new Client(port)) {
            client = user.login("test:tester", "testing");
            POLICIES.forEach(this::storePlainly);
        }
        // After a restart the first records are in tables, and the rest will be in the log.
        try (var _ = new DevProcess(launcher, root, port, Map.of(), "--gateway");
                var user = new Client(port)) {
            client = user.login("test:tester", "testing");
            storeWithLifepoints();
            storeOffSite();
            // Until the daemons have reported to the account, and have copied.
            await().pollDelay(Duration.ofSeconds(75))
                    .atMost(Duration.ofMinutes(3))
                    .until(() ->
                            !Data.filesBelow(root.resolve("offsite/manifest")).isEmpty());
            recordAnswers();
        }
        for (Path file : Data.filesBelow(root)) {
            if (file.endsWith("records/ballast")) {
                Files.delete(file);
            }
        }
        Files.writeString(root.resolve("cluster.conf"), DESCRIPTION);
        Programs.run(Map.of(), root, launcher, "init", "cluster.conf", "init");
        Path images = Files.createDirectories(Programs.PROJECT.resolve("integration-tests/src/test/resources/release"));
        DiskImage.write(
                images.resolve("format-" + System.getProperty("release.format") + ".json.gz"), root, answers, port);
    }

    private void put(String path, String text, String... headers) {
        client.put(path, Data.bytes(text), headers).expect(201);
    }

    private void storePlainly(String policy) {
        put(policy, "", "X-Storage-Policy", policy, "X-Container-Meta-茶", "thé", "X-Container-Read", ".r:*");
        put(policy + "/empty", "");
        client.put(policy + "/large", LARGE).expect(201);
        for (String name : List.of("naïve", "retyped", "deleted")) {
            put(policy + "/" + name, "some bytes", "X-Object-Meta-Café", "voilà", "Content-Type", "text/é");
        }
        client.post(policy + "/retyped", "Content-Type", "second/type", "X-Object-Meta-Later", "yes")
                .expect(202);
        client.delete(policy + "/deleted").expect(204);
        put(policy + "/expiring", "soon gone", "X-Delete-After", "3600");
        put(
                policy + "/trailer",
                "body",
                IntStream.range(0, 15)
                        .boxed()
                        .flatMap(i -> Stream.of("X-Object-Meta-" + i, "é".repeat(125)))
                        .toArray(String[]::new));
        storeComposites(policy);
        put(policy + "-versioned", "", "X-Storage-Policy", policy, "X-Versions-Enabled", "true");
        put(policy + "-archive", "", "X-Storage-Policy", policy);
        put(policy + "-stacked", "", "X-Storage-Policy", policy, "X-Versions-Location", policy + "-archive");
        for (String text : List.of("first", "second")) {
            put(policy + "-versioned/draft", text);
            put(policy + "-stacked/draft", text);
        }
    }

    private void storeComposites(String container) {
        put(container + "/part-1", "one,");
        put(container + "/part-2", "two");
        put(
                container + "/static?multipart-manifest=put",
                Json.writeString(List.of(
                        Map.of("path", container + "/part-1"), Map.of("path", container + "/part-2", "range", "1-2"))));
        put(container + "/dynamic", "", "X-Object-Manifest", container + "/part-");
        put(container + "/link", "", "X-Symlink-Target", container + "/static");
    }

    private void storeWithLifepoints() {
        String tomorrow = "[" + Http.date(Instant.now().plus(Duration.ofDays(1)).getEpochSecond()) + "] ";
        put("kept", "", "X-Storage-Policy", "rep3");
        put("kept/for-ever", "at home", "Lifepoint", "[] reps=3, deletable=no");
        put("kept/away", "behind a pointer", "Lifepoint", "[] reps=4, deletable=no");
        put("kept/for-a-day", "then deleted", "Lifepoint", tomorrow + "reps=2, deletable=no, [] delete");
        client.put("kept/converted-tomorrow", LARGE, "Lifepoint", tomorrow + "reps=2, [] reps=5:2")
                .expect(201);
        client.put("kept/converted", LARGE).expect(201);
        client.post("kept/converted", "Lifepoint", "[] reps=3:2").expect(202);
    }

    private void storeOffSite() {
        put("copied", "", "X-Container-Replica-Gateway", "offsite", "X-Container-Meta-Note", "far away");
        storeComposites("copied");
        put("copied/protected", "kept", "Lifepoint", "[] reps=2, deletable=no");
    }

    private JsonNode recordAnswer(String path) {
        Reply reply = client.get(path).expect(200);
        answers.add(DiskImage.answer(path, reply));
        return path.contains("format=json") ? reply.json() : null;
    }

    private void recordAnswers() {
        for (String container : recordAnswer("?format=json").findValuesAsText("name")) {
            for (String name : recordAnswer(container + "?format=json").findValuesAsText("name")) {
                recordAnswer(container + "/" + name);
            }
        }
        for (String policy : POLICIES) {
            for (String version :
                    recordAnswer(policy + "-versioned?format=json&versions").findValuesAsText("version_id")) {
                recordAnswer(policy + "-versioned/draft?version-id=" + version);
            }
        }
    }
}
