package org.needletail.proxy.bulk;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.proxy.pipeline.Markup;
import org.needletail.transport.Statuses;

/** What a bulk operation has done, and what it could not. */
final class Report {
    static final List<String> TYPES = List.of("text/plain", "application/json", "application/xml", "text/xml");

    private final String rootTag;
    private final Map<String, Integer> counts = new LinkedHashMap<>();
    private final List<Failure> failures = new ArrayList<>();
    private int status;
    private String cause = "";

    /** The name is percent-encoded, so it is safe in every format. */
    private record Failure(String name, String status) {}

    Report(String rootTag, int successStatus, String... counters) {
        this.rootTag = rootTag;
        status = successStatus;
        Stream.of(counters).forEach(counter -> counts.put(counter, 0));
    }

    void count(String counter) {
        counts.merge(counter, 1, Integer::sum);
    }

    void fail(String name, int itsStatus) {
        failures.add(new Failure(Urls.quote(name), Statuses.line(itsStatus)));
        status = Math.max(status, itsStatus >= 500 ? 502 : 400);
    }

    int failures() {
        return failures.size();
    }

    boolean isEmpty() {
        return failures.isEmpty() && counts.values().stream().allMatch(count -> count == 0);
    }

    void abandon(Refusal refusal) {
        status = refusal.status();
        cause = String.valueOf(refusal.getMessage());
    }

    String render(String type) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("Response Status", Statuses.line(status));
        fields.put("Response Body", cause);
        fields.putAll(counts);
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
