package org.needletail.proxy.progress;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.Accept;
import org.needletail.proxy.pipeline.Markup;
import org.needletail.transport.Http;
import org.needletail.transport.HttpError;
import org.needletail.transport.Request;
import org.needletail.transport.Statuses;

/** What a bulk operation has done, and what it could not. */
public final class BulkReport {
    private static final List<String> TYPES = List.of("text/plain", "application/json", "application/xml", "text/xml");

    private final String rootTag;
    private final Map<String, Integer> counts = new LinkedHashMap<>();
    private final Map<String, String> notes = new LinkedHashMap<>();
    private final List<Failure> failures = new ArrayList<>();
    private int status;
    private String cause = "";

    /** The name is percent-encoded, so it is safe in every format. */
    private record Failure(String name, String status) {}

    public BulkReport(String rootTag, int successStatus, String... counters) {
        this.rootTag = rootTag;
        status = successStatus;
        Stream.of(counters).forEach(counter -> counts.put(counter, 0));
    }

    /** The format that the client asks for; empty if it takes none of them. */
    public static Optional<String> typeFor(Request request) {
        try {
            return Accept.bestMatch(request.headers().get(Http.ACCEPT, ""), TYPES);
        } catch (HttpError malformed) {
            return Optional.empty();
        }
    }

    public void note(String field, String value) {
        notes.put(field, value);
    }

    public void count(String counter) {
        counts.merge(counter, 1, Integer::sum);
    }

    public void fail(String name, int itsStatus) {
        fail(name, itsStatus, Statuses.line(itsStatus));
    }

    /** With a fixed phrase in place of the status line. */
    public void fail(String name, int itsStatus, String phrase) {
        failures.add(new Failure(Urls.quote(name), phrase));
        status = Math.max(status, itsStatus >= 500 ? 502 : 400);
    }

    public int failures() {
        return failures.size();
    }

    public boolean isEmpty() {
        return failures.isEmpty() && counts.values().stream().allMatch(count -> count == 0);
    }

    public void abandon(BulkException refusal) {
        conclude(refusal.status(), String.valueOf(refusal.getMessage()));
    }

    public void conclude(int finalStatus, String finalCause) {
        status = finalStatus;
        cause = finalCause;
    }

    public String render(String type) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("Response Status", Statuses.line(status));
        fields.putAll(notes);
        fields.put("Response Body", cause);
        fields.putAll(counts);
        return render(type, fields);
    }

    /** The failures alone, for an answer whose own status tells the rest. */
    public String renderFailures(String type) {
        return render(type, new LinkedHashMap<>());
    }

    private String render(String type, Map<String, Object> fields) {
        if (type.endsWith("/json")) {
            fields.put(
                    "Errors",
                    failures.stream()
                            .map(failure -> List.of(failure.name, failure.status))
                            .toList());
            return Json.writeString(fields);
        }
        return type.endsWith("/xml") ? asXml(new TreeMap<>(fields)) : asText(new TreeMap<>(fields));
    }

    private String asText(Map<String, Object> fields) {
        var text = new StringBuilder();
        fields.forEach((name, value) -> text.append(name + ": " + value + "\n"));
        text.append("Errors:\n");
        failures.forEach(failure -> text.append(failure.name + ", " + failure.status + "\n"));
        return text.toString();
    }

    private String asXml(Map<String, Object> fields) {
        var xml = new StringBuilder("<" + rootTag + ">\n");
        fields.forEach((name, value) ->
                xml.append(element(Text.lowerAscii(name).replace(' ', '_'), Markup.escape(value.toString())) + "\n"));
        xml.append("<errors>\n");
        failures.forEach(failure -> xml.append(
                element("object", element("name", failure.name) + element("status", failure.status)) + "\n"));
        return xml.append("</errors>\n</" + rootTag + ">\n").toString();
    }

    private static String element(String tag, String content) {
        return "<" + tag + ">" + content + "</" + tag + ">";
    }
}
