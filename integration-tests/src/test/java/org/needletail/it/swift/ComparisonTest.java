package org.needletail.it.swift;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.needletail.common.Md5;
import org.needletail.common.Text;
import org.needletail.it.fixture.SwiftPeer;
import org.needletail.it.fixture.TestCluster;
import org.needletail.testkit.Client;
import org.needletail.testkit.Reply;

/** Sends the same made-up requests to Needletail and to real Swift, and compares status, headers and body. */
@Tag("swift")
@Tag("full")
class ComparisonTest {
    private static final int REQUESTS = Integer.getInteger("comparison.requests", 500);

    /** These differ between any two clusters, so only their presence is compared. */
    private static final Pattern PER_CLUSTER =
            Pattern.compile("Date|.*Last-Modified|X-Timestamp|X-Trans-Id|X-Openstack-Request-Id");

    /** Lists that Swift gives in no particular order. */
    private static final Pattern UNORDERED = Pattern.compile("Allow|Access-Control-(Allow|Expose)-(Methods|Headers)");

    @AutoClose
    private static final SwiftPeer PEER = new SwiftPeer();

    @AutoClose
    private static final TestCluster CLUSTER = TestCluster.started();

    /** A stored manifest has the second in which each segment was written, which can differ between the clusters. */
    private final Set<String> manifestMd5s = new HashSet<>();

    @ParameterizedTest
    @CsvSource({"1, rep3", "2, ec42", "3, rep3", "4, ec42"})
    void bothGiveTheSameAnswers(long seed, String policy) {
        var generator = new RequestGenerator(seed, UUID.randomUUID().toString(), policy);
        List<String> differences = new ArrayList<>();
        try (Client swift = new Client(PEER.port()).login("test:tester", "testing")) {
            for (RequestGenerator.Call call : Stream.concat(
                            generator.setUp().stream(),
                            Stream.generate(generator::next).limit(REQUESTS))
                    .toList()) {
                Map<String, String> theirs = answer(call, swift);
                Map<String, String> ours = answer(call, CLUSTER.client());
                if (call.path().endsWith("?multipart-manifest=put")
                        && ours.get("status").equals("201")) {
                    var stored = new RequestGenerator.Call("GET", call.path().replace("=put", "=get"), null, List.of());
                    theirs.put("manifest", manifest(stored, swift));
                    ours.put("manifest", manifest(stored, CLUSTER.client()));
                }
                for (String md5 : manifestMd5s) {
                    theirs.replaceAll((_, value) -> value.replace(md5, "MANIFEST"));
                    ours.replaceAll((_, value) -> value.replace(md5, "MANIFEST"));
                }
                MeantDifferences.leaveOut(call, theirs, ours);
                if (!ours.equals(theirs)) {
                    differences.add(call + "\n   Swift: " + only(theirs, ours) + "\n   ours:  " + only(ours, theirs)
                            + " with status " + ours.get("status") + "\n");
                }
            }
        }
        assertThat(differences).isEmpty();
    }

    private String manifest(RequestGenerator.Call get, Client client) {
        String body = answer(get, client).get("body");
        manifestMd5s.add(Md5.hex(get.sendTo(client).bytes()));
        return body;
    }

    /** The headers, and {@code status} and {@code body}, without what depends on time or chance. */
    private static Map<String, String> answer(RequestGenerator.Call call, Client client) {
        Reply reply;
        try {
            reply = call.sendTo(client);
        } catch (UncheckedIOException broken) {
            return new TreeMap<>(Map.of("status", "broken off"));
        }
        Map<String, String> answer = new TreeMap<>(reply.headers().asMap());
        answer.put("status", Integer.toString(reply.status()));
        answer.put(
                "body",
                reply.text()
                        .replaceAll("\\d{4}-\\d\\d-\\d\\dT[\\d:.]{15}", "TIME")
                        .replaceAll("--[0-9a-f]{32}", "--BOUNDARY"));
        answer.replaceAll((name, value) -> PER_CLUSTER.matcher(name).matches()
                ? "present"
                : UNORDERED.matcher(name).matches()
                        ? new TreeSet<>(Text.splitCommas(value)).toString()
                        : value.replaceAll("boundary=[0-9a-f]{32}", "boundary=BOUNDARY")
                                .replaceAll("127.0.0.1:\\d+", "HOST"));
        answer.remove("Connection");
        if (reply.status() == 400) {
            // A manifest's segments are checked side by side, and reported as they come.
            answer.put("body", reply.text().lines().sorted().collect(Collectors.joining("\n")));
        }
        return answer;
    }

    private static Map<String, String> only(Map<String, String> one, Map<String, String> other) {
        Map<String, String> differing = new TreeMap<>(one);
        differing.entrySet().removeAll(other.entrySet());
        return differing;
    }
}
