package org.needletail.cli.bench;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import org.needletail.common.conf.ConfigException;

/** One account of the endpoint under load. A failure or a refusal is a {@link ConfigException} that names the call. */
record Account(HttpClient http, URI storageUrl, String token) {
    private static final Duration TIMEOUT = Duration.ofMinutes(5);
    private static final int MAX_RETRIES = 60;

    static Account logIn(HttpClient http, URI authUrl, String user, String key) {
        var answer = send(
                http,
                HttpRequest.newBuilder(authUrl).header("X-Auth-User", user).header("X-Auth-Key", key),
                HttpResponse.BodyHandlers.discarding());
        Optional<String> url = answer.headers().firstValue("X-Storage-Url");
        Optional<String> token = answer.headers().firstValue("X-Auth-Token");
        if (url.isEmpty() || token.isEmpty()) {
            throw new ConfigException(authUrl + " gave no token; the address usually ends in /auth/v1.0");
        }
        return new Account(http, URI.create(url.get()), token.get());
    }

    HttpRequest.Builder at(String path) {
        return HttpRequest.newBuilder(URI.create(storageUrl + "/" + path)).header("X-Auth-Token", token);
    }

    void call(HttpRequest.Builder request) {
        var _ = call(request, HttpResponse.BodyHandlers.discarding());
    }

    <T> HttpResponse<T> call(HttpRequest.Builder request, HttpResponse.BodyHandler<T> body) {
        return send(http, request, body);
    }

    private static boolean asksToRetry(HttpResponse<?> answer) {
        return answer.statusCode() == 503
                && answer.headers().firstValue("Retry-After").isPresent();
    }

    private static <T> HttpResponse<T> send(
            HttpClient http, HttpRequest.Builder builder, HttpResponse.BodyHandler<T> body) {
        HttpRequest request = builder.timeout(TIMEOUT).build();
        String failure;
        try {
            HttpResponse.BodyHandler<T> unlessRefused = head ->
                    head.statusCode() / 100 == 2 ? body.apply(head) : HttpResponse.BodySubscribers.replacing(null);
            HttpResponse<T> answer = http.send(request, unlessRefused);
            for (int retries = 0; retries < MAX_RETRIES && asksToRetry(answer); retries++) {
                Thread.sleep(Duration.ofSeconds(1));
                answer = http.send(request, unlessRefused);
            }
            if (answer.statusCode() / 100 == 2) {
                return answer;
            }
            failure =
                    "answered " + answer.statusCode() + (answer.statusCode() == 401 ? "; check the user and key" : "");
        } catch (ConnectException e) {
            failure = "found nothing listening; check the address, and that the cluster runs";
        } catch (IOException e) {
            failure = "failed: " + e.getMessage();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            failure = "was interrupted";
        }
        throw new ConfigException(request.method() + " " + request.uri() + " " + failure);
    }
}
