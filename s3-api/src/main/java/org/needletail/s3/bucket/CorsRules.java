package org.needletail.s3.bucket;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Metadata;
import org.needletail.common.Text;
import org.needletail.s3.store.Bucket;
import org.needletail.s3.wire.S3Code;
import org.needletail.s3.wire.S3Request;
import org.needletail.s3.wire.S3Settings;
import org.needletail.s3.wire.XmlElement;
import org.needletail.s3.wire.XmlWriter;
import org.needletail.transport.Response;

/** Which origins' scripts may use a bucket. It is stored as JSON. */
public record CorsRules(List<Rule> rules) {
    public static final String ORIGIN = "Origin";
    private static final String ASKED_METHOD = "Access-Control-Request-Method";
    private static final String ASKED_HEADERS = "Access-Control-Request-Headers";
    private static final String SWIFTS = "X-Container-Meta-Access-Control-";
    private static final List<String> METHODS = List.of("GET", "HEAD", "PUT", "POST", "DELETE");
    private static final int MAX_RULES = 100;

    /** An origin or a header may hold one {@code *}. */
    public record Rule(
            @Nullable String id,
            List<String> origins,
            List<String> methods,
            List<String> headers,
            List<String> exposed,
            @Nullable Integer maxAge) {
        boolean allows(String origin, String method, List<String> asked) {
            return methods.contains(method)
                    && matches(origins, origin)
                    && asked.stream()
                            .allMatch(header -> matches(
                                    headers.stream().map(Text::lowerAscii).toList(), header));
        }

        private static boolean matches(List<String> patterns, String text) {
            return patterns.stream()
                    .map(pattern -> pattern.split("\\*", -1))
                    .anyMatch(ends -> ends.length == 1
                            ? text.equals(ends[0])
                            : text.length() >= ends[0].length() + ends[1].length()
                                    && text.startsWith(ends[0])
                                    && text.endsWith(ends[1]));
        }
    }

    static CorsRules parse(String stored) {
        return Json.read(Text.encode(stored), CorsRules.class).orElseThrow();
    }

    /** A bucket without rules goes by its container's metadata and then by the proxy's conf, as in Swift. */
    public static CorsRules of(Optional<Bucket> bucket, S3Settings settings) {
        Optional<String> stored = bucket.map(found -> found.setting(Bucket.CORS));
        if (stored.isPresent()) {
            return parse(stored.get());
        }
        Metadata container = bucket.map(found -> found.info().metadata()).orElseGet(Metadata::new);
        List<String> origins = Stream.concat(
                        Text.splitWords(container.get(SWIFTS + "Allow-Origin", "")).stream(),
                        settings.preflightOrigins().stream())
                .toList();
        return new CorsRules(List.of(new Rule(
                null,
                origins,
                METHODS,
                List.of("*"),
                Stream.concat(
                                Stream.of("etag", "x-amz-request-id"),
                                Text.splitWords(container.get(SWIFTS + "Expose-Headers", "")).stream())
                        .toList(),
                null)));
    }

    public static CorsRules fromXml(byte[] document) {
        List<XmlElement> given = XmlElement.parse(document, "CORSConfiguration")
                .allowing("CORSRule")
                .children();
        if (given.isEmpty() || given.size() > MAX_RULES) {
            throw XmlElement.malformed("it must have 1 to " + MAX_RULES + " rules");
        }
        return new CorsRules(given.stream().map(CorsRules::rule).toList());
    }

    private static Rule rule(XmlElement given) {
        var rule = new Rule(
                given.allowing("ID", "AllowedOrigin", "AllowedMethod", "AllowedHeader", "ExposeHeader", "MaxAgeSeconds")
                        .word("ID")
                        .orElse(null),
                given.texts("AllowedOrigin"),
                given.texts("AllowedMethod"),
                given.texts("AllowedHeader"),
                given.texts("ExposeHeader"),
                given.find("MaxAgeSeconds").map(XmlElement::number).orElse(null));
        if (rule.origins.isEmpty() || rule.methods.isEmpty()) {
            throw XmlElement.malformed("a rule needs an AllowedOrigin and an AllowedMethod");
        }
        if (!METHODS.containsAll(rule.methods)) {
            throw S3Code.InvalidRequest.error("An AllowedMethod is one of " + String.join(", ", METHODS) + ".");
        }
        if (Stream.concat(rule.origins.stream(), rule.headers.stream())
                .anyMatch(pattern -> pattern.indexOf('*') != pattern.lastIndexOf('*'))) {
            throw S3Code.InvalidRequest.error("An origin or a header can have only one wildcard.");
        }
        return rule;
    }

    Response toResponse() {
        XmlWriter xml = XmlWriter.of("CORSConfiguration");
        for (Rule rule : rules) {
            xml.open("CORSRule").add("ID", rule.id);
            rule.origins.forEach(origin -> xml.add("AllowedOrigin", origin));
            rule.methods.forEach(method -> xml.add("AllowedMethod", method));
            rule.headers.forEach(header -> xml.add("AllowedHeader", header));
            rule.exposed.forEach(header -> xml.add("ExposeHeader", header));
            xml.add("MaxAgeSeconds", rule.maxAge).close();
        }
        return xml.toResponse();
    }

    public Response preflight(S3Request request) {
        if (!request.headers().has(ORIGIN) || !request.headers().has(ASKED_METHOD)) {
            throw S3Code.BadRequest.error("A preflight needs the headers Origin and Access-Control-Request-Method.");
        }
        Response response = S3Request.empty(200);
        if (!admit(request, response)) {
            throw S3Code.AccessForbidden.error("CORSResponse: This CORS request is not allowed by the bucket's rules.");
        }
        return response;
    }

    /** Tells the browser what the first rule that fits allows. False if none does. */
    public boolean admit(S3Request request, Response response) {
        String origin = request.headers().get(ORIGIN, "");
        List<String> asked = Text.splitCommas(Text.lowerAscii(request.headers().get(ASKED_HEADERS, "")));
        response.header("Vary", String.join(", ", ORIGIN, ASKED_HEADERS, ASKED_METHOD));
        Rule rule = rules.stream()
                .filter(each -> each.allows(origin, request.headers().get(ASKED_METHOD, request.method()), asked))
                .findFirst()
                .orElse(null);
        if (rule != null) {
            boolean isOpen = rule.origins.contains("*");
            response.header("Access-Control-Allow-Origin", isOpen ? "*" : origin)
                    .header("Access-Control-Allow-Credentials", isOpen ? null : "true")
                    .header("Access-Control-Allow-Methods", String.join(", ", rule.methods))
                    .header("Access-Control-Allow-Headers", asked.isEmpty() ? null : String.join(", ", asked))
                    .header(
                            "Access-Control-Expose-Headers",
                            rule.exposed.isEmpty() ? null : String.join(", ", rule.exposed))
                    .header("Access-Control-Max-Age", Objects.toString(rule.maxAge, null));
        }
        return rule != null;
    }
}
