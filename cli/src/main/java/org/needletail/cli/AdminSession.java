package org.needletail.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Json;
import org.needletail.common.Text;
import org.needletail.common.Urls;
import org.needletail.common.conf.ConfigException;
import org.needletail.gateway.web.PrivateCa;
import org.needletail.proxy.admin.AdminApi;
import org.needletail.transport.Statuses;
import picocli.CommandLine.Option;

/** Calls the admin API of the cluster that the environment names, or acts as one of its proxies. */
final class AdminSession {
    private static final String ENDPOINT = "AWS_ENDPOINT_URL";
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @Option(
            names = "--conf",
            paramLabel = "PROXY_CONF",
            description =
                    "Works through a proxy's conf, and needs no key. Default: $AWS_ENDPOINT_URL, with an administrator's $AWS_ACCESS_KEY_ID and $AWS_SECRET_ACCESS_KEY.")
    @Nullable
    Path conf;

    @Option(names = "--json", description = "Prints JSON.")
    boolean json;

    /** The environment names another service, or another key than an administrator's. */
    static final class NotAdmitted extends IOException {
        NotAdmitted(String message) {
            super(message);
        }
    }

    static boolean isInEnvironment() {
        return !System.getenv().getOrDefault(ENDPOINT, "").isEmpty();
    }

    /** Prints the answer, as JSON or as the text that is made of it. */
    int print(String method, String path, Map<String, ?> fields, Function<JsonNode, String> text) throws IOException {
        JsonNode answer = call(method, path, fields);
        System.out.println(
                json && !answer.isMissingNode() ? Json.writeString(answer) : json ? "{}" : text.apply(answer));
        return 0;
    }

    JsonNode call(String method, String path, Map<String, ?> fields) throws IOException {
        if (conf == null) {
            return callEndpoint(method, path, fields);
        }
        try (var cluster = new ClusterAdminClient(conf)) {
            return callDirectly(cluster.adminApi(), method, path, fields);
        }
    }

    static JsonNode callDirectly(AdminApi api, String method, String path, Map<String, ?> fields) throws IOException {
        AdminApi.Answer answer = api.call(method, path, Json.write(fields));
        return read(answer.status(), answer.text());
    }

    private static JsonNode callEndpoint(String method, String path, Map<String, ?> fields) throws IOException {
        String endpoint = variable(ENDPOINT).replaceFirst("/+$", "");
        HttpClient.Builder builder =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(10));
        String authorities = System.getenv().getOrDefault("AWS_CA_BUNDLE", "");
        try {
            if (!authorities.isEmpty() && endpoint.startsWith("https:")) {
                builder.sslContext(PrivateCa.context(Path.of(authorities)));
            }
        } catch (IOException e) {
            throw new ConfigException("AWS_CA_BUNDLE names " + authorities + ", which " + e.getMessage(), e);
        }
        try (HttpClient http = builder.build()) {
            // A login shows the secret, which may be that of another service.
            if (!greeting(http, endpoint).contains(AdminApi.ROOT + "login")) {
                throw new NotAdmitted(endpoint + " is not Needletail's admin API");
            }
            HttpResponse<byte[]> login = http.send(
                    request(endpoint, "login")
                            .header("X-Auth-User", variable("AWS_ACCESS_KEY_ID"))
                            .header("X-Auth-Key", variable("AWS_SECRET_ACCESS_KEY"))
                            .build(),
                    HttpResponse.BodyHandlers.ofByteArray());
            String token = login.headers()
                    .firstValue("X-Auth-Token")
                    .orElseThrow(() -> login.statusCode() == 401
                            ? new NotAdmitted(
                                    endpoint + " does not know that AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
                            : new IOException(endpoint + " answers a login with " + Statuses.line(login.statusCode())
                                    + "; see its status, by a proxy's conf"));
            HttpResponse<byte[]> answer = http.send(
                    request(endpoint, path)
                            .header("X-Auth-Token", token)
                            .method(
                                    method,
                                    HttpRequest.BodyPublishers.ofByteArray(
                                            fields.isEmpty() ? new byte[0] : Json.write(fields)))
                            .build(),
                    HttpResponse.BodyHandlers.ofByteArray());
            if (answer.statusCode() == 403) {
                throw new NotAdmitted("AWS_ACCESS_KEY_ID is not an administrator's key without limits");
            }
            return read(answer.statusCode(), Text.decode(answer.body()));
        } catch (ConnectException e) {
            throw new IOException("nothing answers at " + endpoint, e);
        } catch (SSLHandshakeException e) {
            throw new IOException(
                    "the certificate of " + endpoint + " is not trusted; set AWS_CA_BUNDLE to its authority's file", e);
        } catch (IllegalArgumentException e) {
            throw new ConfigException(ENDPOINT + " must be a URL such as http://127.0.0.1:8080, and the keys ASCII");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private static String greeting(HttpClient http, String endpoint) throws IOException, InterruptedException {
        try {
            return http.send(request(endpoint, "").build(), HttpResponse.BodyHandlers.ofString())
                    .body();
        } catch (ConnectException | SSLHandshakeException e) {
            throw e;
        } catch (IOException e) {
            throw new IOException(
                    endpoint + " gives no answer (" + e.getMessage() + "); check whether it takes http or https", e);
        }
    }

    private static HttpRequest.Builder request(String endpoint, String path) {
        return HttpRequest.newBuilder(URI.create(endpoint + AdminApi.ROOT + Urls.quote(path)))
                .timeout(PATIENCE);
    }

    private static String variable(String name) {
        return Optional.ofNullable(System.getenv(name))
                .filter(value -> !value.isEmpty())
                .orElseThrow(() -> new ConfigException("export " + name + ", or give a proxy's conf with --conf"));
    }

    private static JsonNode read(int status, String text) throws IOException {
        if (status / 100 != 2) {

            throw new IOException(
                    text.isBlank() || text.startsWith("<")
                            ? "the cluster answers " + Statuses.line(status)
                            : text.strip());
        }
        return Json.read(text).orElse(MissingNode.getInstance());
    }
}
