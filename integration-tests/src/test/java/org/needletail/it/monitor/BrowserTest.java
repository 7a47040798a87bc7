package org.needletail.it.monitor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.needletail.common.Json;
import org.needletail.common.Urls;
import org.needletail.it.fixture.SignedClient;
import org.needletail.it.fixture.Spot;
import org.needletail.it.fixture.TestCluster;
import org.needletail.node.disk.Folders;
import org.needletail.ring.Device;
import org.needletail.testkit.Client;
import org.needletail.testkit.Data;
import org.needletail.transport.Http;
import org.openqa.selenium.Keys;

/** The console in Chromium. Screenshots are left in {@code target/screenshots}. */
@Tag("swift")
@Tag("full")
class BrowserTest {
    private static final String MARKUP = "<script>window.ran=1<\\script><img src=x onerror=\"window.ran=1\"> é#?%41";

    @TempDir
    static Path downloads;

    private static Browser browser;

    private final TestCluster cluster = TestCluster.started();
    private final Client client = cluster.client();
    private final String console = "http://127.0.0.1:" + (cluster.port() + 2) + "/";

    @BeforeAll
    static void startBrowser() {
        browser = new Browser(downloads);
    }

    @AfterAll
    static void stopBrowser() {
        browser.close();
    }

    @AfterEach
    void stop() throws IOException {
        List<String> complaints = browser.complaints();
        browser.open("about:blank");
        cluster.close();
        assertThat(complaints).isEmpty();
    }

    private void logIn(String page) {
        browser.open(console + page);
        browser.sees("button", "Log in");
        browser.type("admin:admin", Keys.TAB, "admin", Keys.ENTER);
        browser.sees("#who", "admin:admin");
    }

    private static String pageOf(String container, String object) {
        return "#/object?account=AUTH_test&container=" + Urls.quote(container, "") + "&object="
                + Urls.quote(object, "");
    }

    @Test
    void onlyAnAdministratorGetsInAndOnlyUntilLoggingOut() throws IOException {
        browser.open(console);
        browser.sees("button", "Log in");
        browser.type("test:tester", Keys.TAB, "wrong", Keys.ENTER);
        browser.sees(".refusal", "do not match");
        browser.screenshot("login");
        browser.type("testing", Keys.ENTER);
        browser.sees(".refusal", ".reseller_admin");

        logIn("");
        browser.sees(".disk", "d44");
        assertThat(browser.run("return performance.getEntriesByType('resource').map(e => e.name)"))
                .asInstanceOf(InstanceOfAssertFactories.list(String.class))
                .isNotEmpty()
                .allMatch(url -> url.startsWith(console));

        browser.choose("Log out");
        browser.sees("button", "Log in");
        assertThat(browser.texts(".disk")).isEmpty();
        assertThat(browser.run("return JSON.stringify(sessionStorage) + document.cookie"))
                .asString()
                .doesNotContain("AUTH_tk");

        logIn("");
        cluster.clock().skip(Duration.ofDays(2));
        browser.sees("button", "Log in");
    }

    @Test
    void aFileGoesUpAndComesDownByKeyboardAndMarkupStaysText(@TempDir Path folder) throws IOException {
        byte[] content = Data.random(3_000_000, 1);
        Path file = Files.write(folder.resolve(MARKUP), content);
        logIn("#/storage");
        browser.sees("td", "AUTH_test");
        browser.choose("AUTH_test");
        browser.sees("option", "ec42");
        browser.tabTo("New container");
        browser.type("<script>", Keys.ENTER);
        browser.sees("h1", "<script>");

        browser.tabTo("Upload files");
        browser.find("input[type=file]").sendKeys(file.toString());
        browser.sees(".uploads", "stored");
        browser.sees("td", MARKUP);
        assertThat(client.get("<script>").text()).isEqualTo(MARKUP + "\n");
        browser.screenshot("storage");

        Files.writeString(file, "another");
        browser.find("input[type=file]").sendKeys(file.toString());
        browser.answer(false);
        browser.sees(".uploads", "skipped");

        browser.choose(MARKUP);
        browser.sees("#summary", "current on 6 of 6");
        assertThat(browser.texts(".copy b"))
                .containsExactly("Data 0", "Data 1", "Data 2", "Data 3", "Parity 4", "Parity 5");
        assertThat(browser.texts("h1")).containsExactly(MARKUP);
        browser.choose("Download");
        assertThat(downloaded("%41")).hasBinaryContent(content);
        assertThat(browser.run("return window.ran ?? document.querySelectorAll('main script, main img').length"))
                .isEqualTo(0L);
    }

    private static Path downloaded(String ending) {
        return await().atMost(Duration.ofSeconds(60))
                .until(
                        () -> Folders.entries(downloads).stream()
                                .filter(path -> path.toString().endsWith(ending))
                                .findFirst(),
                        Optional::isPresent)
                .orElseThrow();
    }

    @Test
    void aStoredPageIsSavedByTheConsoleAndFindsNoSessionWhereItRuns() {
        String page = "<script>document.title = 'ran with ' + sessionStorage.length + document.cookie</script>";
        client.put("site", new byte[0], "X-Container-Read", ".r:*").expect(201);
        client.put("site/page.html", Data.bytes(page), "Content-Disposition", "inline", "X-Object-Meta-Note", MARKUP)
                .expect(201);

        logIn(pageOf("site", "page.html"));
        browser.sees("dd", MARKUP);
        browser.choose("Download");
        assertThat(downloaded("page.html")).hasContent(page);
        assertThat(browser.run("return document.title")).isEqualTo("page.html · Needletail");

        browser.open("http://127.0.0.1:" + cluster.port() + "/v1/AUTH_test/site/page.html");
        assertThat(browser.run("return document.title")).isEqualTo("ran with 0");
    }

    @Test
    void foldersAndLongListingsAreBrowsed() {
        String container = client.newContainer("rep3");
        IntStream.range(0, 201)
                .parallel()
                .forEach(i ->
                        client.put(container + "/../" + (1000 + i), new byte[0]).expect(201));
        logIn("#/storage?account=AUTH_test&container=" + container);
        browser.sees("td", "../");
        browser.choose("../");
        browser.sees("td", "1199");
        assertThat(browser.texts(".entry")).hasSize(200);

        browser.find(".card > button").click();
        browser.sees("td", "1200");
        assertThat(browser.focus()).isEqualTo("1200");
        browser.find("input[type=search]").sendKeys("2");
        browser.sees(".empty", "No name starts like that");
    }

    @Test
    void aDiskBreaksAndHealsInPlainSight() throws Exception {
        client.put("photos", new byte[0]).expect(201);
        for (int i = 0; i < 40; i++) {
            client.put("photos/" + i, new byte[100_000]).expect(201);
        }
        Spot spot = cluster.locate("ec42", "photos/0");
        Device disk = spot.primary(1);
        var busy = new AtomicBoolean(true);
        CompletableFuture<Void> load = CompletableFuture.runAsync(() -> readWhile(busy));
        try {
            logIn("");
            browser.sees("#findings", "");
            browser.sees(".badge", "nothing known to lack");
            List.of("container-replicator", "account-replicator").forEach(cluster::runOnce);
            browser.sees(".badge", "nothing lacks");
            browser.tabTo("r1z1-127.0.0.1/d11");
            browser.type(Keys.ARROW_DOWN, Keys.ARROW_RIGHT);
            browser.sees("#disk-detail", "/d22 is");

            cluster.unmount(disk);
            browser.sees(".disk.bad", disk.name());
            browser.sees("#findings", "Device " + disk.name() + " of node");
            browser.sees(".margin", "1 more");
            assertThat(browser.focus()).as("the focus, after refreshes").contains("/d22");
            browser.screenshot("failed");

            Files.createDirectory(cluster.folderOf(disk));
            browser.sees(".disk.warn", disk.name() + "\nbehind");
            browser.sees(".badge", "partitions to go");
            browser.prefer("dark");
            browser.screenshot("behind");
            browser.prefer("light");

            // An account or container that the disk held is sent in one pass, and compared there in the next.
            List.of(
                            "object-reconstructor",
                            "container-replicator",
                            "account-replicator",
                            "container-replicator",
                            "account-replicator")
                    .forEach(cluster::runOnce);
            browser.sees(".badge", "nothing lacks");
            assertThat(browser.texts(".disk")).noneMatch(text -> text.contains("behind") || text.contains("failed"));
            assertThat(spot.holders()).contains(disk);
            assertThat(browser.texts(".legend").getFirst()).matches("out [1-9].*iB/s");
            browser.screenshot("healed");
            browser.resize(420, 1200);
            assertThat(browser.run("return document.documentElement.scrollWidth"))
                    .isEqualTo(420L);
            browser.screenshot("narrow");
        } finally {
            browser.resize(1360, 900);
            busy.set(false);
            load.join();
        }
    }

    private void readWhile(AtomicBoolean busy) {
        for (int i = 0; busy.get(); i++) {
            client.get("photos/" + i % 40).expect(200);
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
    }

    @Test
    void anObjectShowsItsLifepointsAndALostFragment() throws IOException {
        long now = cluster.clock().instant().getEpochSecond();
        client.put("papers", new byte[0]).expect(201);
        client.put(
                        "papers/2026/report.pdf",
                        new byte[2_000_000],
                        "Lifepoint",
                        "[" + Http.date(now + 30 * 86_400) + "] reps=4:2, deletable=no, ["
                                + Http.date(now + 400 * 86_400) + "] reps=2, [] delete")
                .expect(201);
        logIn(pageOf("papers", "2026/report.pdf"));
        browser.sees(".timeline [aria-current]", "protected from deletion");
        assertThat(browser.texts(".timeline b")).containsExactly("reps=4:2", "reps=2", "Deleted");

        try (var watch = new Watch(cluster)) {
            var body = watch.locate("AUTH_test/papers/2026/report.pdf").places().getLast();
            var copy = body.copies().get(4);
            Data.deleteTree(cluster.root()
                    .resolve("node-" + copy.zone())
                    .resolve(copy.device())
                    .resolve(body.folder()));
        }
        browser.sees(".copy.bad", "Parity 4\nmissing");
        browser.screenshot("object");
    }

    @Test
    void aLostObjectIsRedAndAProxyThatHangsIsNotKnown() throws IOException {
        try (var watch = new Watch(cluster)) {
            Spot spot = watch.store("ec42", client.newContainer("ec42") + "/cat.jpg");
            for (int index = 0; index < 3; index++) {
                Data.deleteTree(spot.folderOn(spot.primary(index)));
            }
            watch.losses().spotCheck();
        }
        logIn("");
        browser.sees(".verdict.bad", "1 listed object cannot be read");
        browser.sees("#age", "Checked");
        browser.screenshot("lost");

        // As under SIGSTOP, calls are neither answered nor refused.
        browser.run("window.working = fetch; window.fetch = () => new Promise(() => {})");
        browser.sees(".stale h1", "Not known");
        browser.screenshot("hung");
        browser.run("window.fetch = window.working");
        browser.find("#lost a").click();
        browser.sees("#summary .bad", "unreadable, with 3 fragments");
    }

    @Test
    void usersKeysAndQuotasAreManagedAndASecretIsShownOnce() throws IOException {
        logIn("#/users");
        browser.sees("td", "test:tester");
        browser.tabTo("New user");
        browser.type("acme:ana", Keys.ENTER);
        browser.sees("h2", "New key of acme:ana");
        String access = browser.texts("#access-key").getFirst();
        String secret = browser.texts("#secret-key").getFirst();
        var ana = new SignedClient(client, cluster.clock(), access, secret);
        String bucket = ana.newBucket();
        browser.screenshot("users");
        browser.find("[aria-label='Quota of acme in GiB']").sendKeys("2", Keys.ENTER);
        browser.sees("td", "2 GiB");
        assertThat(browser.texts("body").getFirst()).doesNotContain(secret);
        browser.choose("Revoke " + access);
        browser.answer(true);
        await().atMost(Duration.ofMinutes(1)).until(() -> !browser.texts("code").contains(access));
        ana.get(bucket).expect(403);
    }

    @Test
    void aLargeFileGoesUpInPartsWhileAnotherPageIsShownAndAFailureStaysInSight(@TempDir Path folder)
            throws IOException {
        byte[] content = Data.random(65 * Data.MIB);
        client.put("files", new byte[0]).expect(201);
        logIn("#/storage?account=AUTH_test&container=files");
        browser.tabTo("New folder");
        browser.type("2027", Keys.ENTER);
        browser.sees("h1", "2027/");
        browser.find("input[type=file]")
                .sendKeys(Files.write(folder.resolve("large"), content).toString());
        assertThat(browser.run("return dispatchEvent(new Event('beforeunload', {cancelable: true}))"))
                .as("may be left unasked")
                .isEqualTo(false);
        browser.run("location.hash = '#/'");
        browser.sees(".uploads", "stored");
        assertThat(client.get("files/2027/large").bytes()).isEqualTo(content);
        assertThat(client.get("files/2027/large?multipart-manifest=get").json()).hasSize(2);
        browser.run("location.hash = '#/storage?account=AUTH_test&container=files&prefix=2027/'");
        browser.sees("td", "large");
        browser.resize(380, 800);
        assertThat(
                        browser.run(
                                "return document.querySelector('[aria-label=\"Download large\"]').getBoundingClientRect().right < 380"))
                .isEqualTo(true);
        browser.resize(1360, 900);
        browser.choose("Delete large");
        browser.answer(true);
        await().until(() -> client.head("files/2027/large").status() == 404);
        client.post("files", "X-Container-Meta-Quota-Count", "0").expect(204);
        browser.find("input[type=file]")
                .sendKeys(Files.write(folder.resolve("small"), new byte[1]).toString());
        browser.run("location.hash = '#/users'");
        browser.sees(".uploads .bad", "exceeds quota");
        client.post("files", "X-Remove-Container-Meta-Quota-Count", "x").expect(204);
        browser.choose("Try again");
        await().until(() -> client.head("files/2027/small").status() == 200);
    }

    @Test
    void mistakesAreNamedAndBackKeepsTheFilter() {
        client.put("taken", new byte[0], "X-Storage-Policy", "rep3").expect(201);
        logIn("#/storage?account=AUTH_tset");
        browser.sees(".empty", "No such account");
        browser.run("location.hash = '#/storage?account=AUTH_test'");
        browser.sees("option", "ec42");
        browser.tabTo("New container");
        browser.type("taken", Keys.ENTER);
        browser.sees("#trouble", "exists already");
        browser.find("input[type=search]").sendKeys("ta");
        browser.choose("taken");
        browser.sees("h1", "taken");
        browser.run("history.back()");
        browser.sees("h1", "AUTH_test");
        assertThat(browser.find("input[type=search]").getDomProperty("value")).isEqualTo("ta");
    }

    @Test
    void aDownloadThatBreaksIsReported() {
        client.put("parts", new byte[0]).expect(201);
        Stream.of("1", "2")
                .forEach(name ->
                        client.put("parts/" + name, new byte[2 * Data.MIB]).expect(201));
        client.put(
                        "parts/whole?multipart-manifest=put",
                        Json.write(List.of(Map.of("path", "parts/1"), Map.of("path", "parts/2"))))
                .expect(201);
        client.delete("parts/2").expect(204);
        logIn(pageOf("parts", "whole"));
        browser.choose("Download");
        browser.sees("#trouble", "broke off");
    }

    @Test
    void theTimelineShowsWhatHoldsAndNotJustWhatWasAskedFor() {
        client.put("papers", new byte[0]).expect(201);
        client.put("papers/small", new byte[10], "Lifepoint", "[] reps=5:2, [soon] reps=2", "Allow", "GET, HEAD")
                .expect(201);
        logIn(pageOf("papers", "small"));
        browser.sees(".timeline", "Allow header forbids");
        browser.sees(".refusal", "invalid");
        assertThat(browser.texts(".timeline b")).containsExactly("reps=3");
    }
}
