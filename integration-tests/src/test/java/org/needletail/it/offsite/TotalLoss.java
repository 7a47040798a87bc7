package org.needletail.it.offsite;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.needletail.cli.DevGateway;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.testkit.Reply;

/** A real tree and one of every kind of object go through a driver, and come back after the loss of the site. */
final class TotalLoss {
    /** In names, metadata and contents. */
    static final String TELLTALE = "confidential";

    private static final String TREE = TELLTALE + "-tree";
    private static final String[] CONTAINERS = {TREE, "odd", "versioned", "history", "archive", "segments", "empty"};

    private TotalLoss() {}

    static void survive(Scene scene, Path tree) throws Exception {
        upload(scene, tree);
        addEveryKind(scene);
        scene.sync();
        assertThat(scene.status().path("unprotected")).isEmpty();
        Map<String, String> before = scene.snapshot(CONTAINERS);

        scene.loseSite();
        scene.client.head(TREE).expect(404);
        scene.restoreAll();

        assertThat(scene.snapshot(CONTAINERS)).containsExactlyEntriesOf(before);
        assertThat(scene.sync().path("copied_objects").asLong()).isZero();
        scene.put("versioned/doc", "versioning goes on");
        assertThat(scene.sync().path("copied_objects").asLong()).isEqualTo(2);
    }

    static List<Path> filesOf(Path tree) throws IOException {
        return Data.filesBelow(tree).stream()
                .filter(file -> file.toFile().length() < Data.MIB)
                .toList();
    }

    private static void upload(Scene scene, Path tree) throws IOException {
        scene.container(
                TREE, Scene.SETTING, DevGateway.NAME, "X-Container-Meta-Purpose", TELLTALE, "X-Container-Read", ".r:*");
        assertThat(filesOf(tree)).hasSizeGreaterThan(20);
        for (Path file : filesOf(tree)) {
            scene.client
                    .put(
                            TREE + "/" + tree.relativize(file),
                            Files.readAllBytes(file),
                            "X-Object-Meta-Mtime",
                            Files.getLastModifiedTime(file).toString())
                    .expect(201);
        }
    }

    private static void addEveryKind(Scene scene) {
        Client client = scene.client;
        client.post(
                        "",
                        "X-Account-Meta-Temp-Url-Key",
                        TELLTALE,
                        "X-Account-Access-Control",
                        "{\"read-only\":[\"test2\"]}")
                .expect(204);
        scene.container("odd", Scene.SETTING, DevGateway.NAME, "X-Storage-Policy", "rep3");
        scene.copiedContainer("empty");
        for (String name : List.of("a", "a/b", "a/", "../../up", "100% ü 😀", "n".repeat(1000))) {
            scene.put("odd/" + name, TELLTALE + name, "X-Object-Meta-Größe", TELLTALE + " é\udcff");
        }
        scene.put(
                "odd/nothing",
                "",
                "Content-Encoding",
                "gzip",
                "Content-Disposition",
                "attachment",
                "X-Delete-After",
                "864000");
        scene.put("odd/posted", TELLTALE.repeat(20_000), "X-Object-Meta-Old", "gone");
        client.post("odd/posted", "X-Object-Meta-New", "here", "Content-Type", "text/x-posted; charset=latin-1")
                .expect(202);
        scene.put("odd/link", "", "X-Symlink-Target", "odd/a");
        scene.put(
                "odd/pinned",
                "",
                "X-Symlink-Target",
                "odd/a/b",
                "X-Symlink-Target-Etag",
                client.head("odd/a/b").header("Etag"));

        scene.container("segments", "X-Storage-Policy", "ec104");
        for (String name : List.of("s1", "s2", "dynamic/1", "dynamic/2")) {
            client.put("segments/" + name, Data.random(2 * Scene.BLOCK, name.hashCode()))
                    .expect(201);
        }
        scene.putLargeObject("segments/inner", "segments/s2");
        scene.putLargeObject("odd/static", "segments/s1", "segments/inner", "odd/a");
        client.post("odd/static", "Content-Type", "video/mp4").expect(202);
        scene.put("odd/dynamic", "", "X-Object-Manifest", "segments/dynamic/");

        scene.container("versioned", Scene.SETTING, DevGateway.NAME, "X-Versions-Enabled", "true");
        scene.container("archive");
        scene.container("history", Scene.SETTING, DevGateway.NAME, "X-History-Location", "archive");
        for (String container : List.of("versioned", "history")) {
            scene.put(container + "/doc", "first");
            scene.putLargeObject(container + "/doc", "segments/s1");
            scene.put(container + "/doc", "third");
            scene.put(container + "/deleted", "once");
            client.delete(container + "/deleted").expect(204);
        }
    }

    /** Neither in the files' names nor in their bytes. */
    static void assertNothingReadable(Path... folders) throws IOException {
        for (Path folder : folders) {
            assertThat(Data.filesBelow(folder)).isNotEmpty();
            for (Path file : Data.filesBelow(folder)) {
                assertNothingReadable(folder.relativize(file).toString(), Files.readAllBytes(file));
            }
        }
    }

    static void assertNothingReadable(String name, byte[] bytes) {
        assertThat(name + new String(bytes, ISO_8859_1))
                .doesNotContain(TELLTALE, "AUTH_test", "segments", "needletail");
    }

    /** For a driver that stores in a container of this account. */
    static void assertNothingReadable(Client account, String container) {
        JsonNode rows = account.get(container + "?format=json").expect(200).json();
        assertThat(rows).hasSizeGreaterThan(50);
        for (JsonNode row : rows) {
            Reply chunk =
                    account.get(container + "/" + row.path("name").asText()).expect(200);
            assertNothingReadable(row + chunk.headers().asMap().toString(), chunk.bytes());
        }
    }
}
