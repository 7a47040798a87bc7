package org.needletail.cli.bench;

import static java.util.Objects.requireNonNull;

import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import org.needletail.common.conf.ConfigException;

/**
 * One account of the endpoint under load. A failure or a refusal is a {@link ConfigException} that names the call.
 *
 * @param limit for one call, with both its bodies
 * @param retries counts the calls that were repeated because the endpoint was busy
 */
record BenchAccount(HttpClient http, URI storageUrl, String token, Duration limit, LongAdder retries) {
    private static final Duration LIMIT = Duration.ofMinutes(5);
    private static final int MAX_RETRIES = 60;

    static BenchAccount logIn(HttpClient http, URI authUrl, String user, String key) {
        HttpRequest request = HttpRequest.newBuilder(authUrl)
                .header("X-Auth-User", user)
                .header("X-Auth-Key", key)
                .build();
        var answer = new BenchAccount(http, authUrl, "", LIMIT, new LongAdder())
                .send(request, HttpResponse.BodyHandlers.discarding());
        Optional<String> url = answer.headers().firstValue("X-Storage-Url");
        Optional<String> token = answer.headers().firstValue("X-Auth-Token");
        if (answer.statusCode() / 100 != 2 || url.isEmpty() || token.isEmpty()) {
            throw failure(
                    request,
                    "answered " + answer.statusCode() + " and gave no token; "
                            + (answer.statusCode() == 401
                                    ? "check the user and key"
                                    : "the address usually ends in /auth/v1.0"));
        }
        return new BenchAccount(http, URI.create(url.get()), token.get(), LIMIT, new LongAdder());
    }

    /** Allows each call a second more for each MiB. */
    BenchAccount forObjectsOf(long length) {
        return new BenchAccount(http, storageUrl, token, limit.plusSeconds(length >> 20), new LongAdder());
    }

    HttpRequest.Builder at(String path) {
        return HttpRequest.newBuilder(URI.create(storageUrl + "/" + path)).header("X-Auth-Token", token);
    }

    void call(HttpRequest.Builder request) {
        call(request, HttpResponse.BodyHandlers.discarding());
    }

    void call(HttpRequest.Builder builder, HttpResponse.BodyHandler<Void> body) {
        HttpRequest request = builder.build();
        int status = send(request, body).statusCode();
        if (status / 100 != 2) {
            throw failure(request, "answered " + status + (status == 413 ? "; give a smaller --size" : ""));
        }
    }

    /** Whether it is gone now. */
    boolean remove(String path) {
        int status = send(at(path).DELETE().build(), HttpResponse.BodyHandlers.discarding())
                .statusCode();
        return status / 100 == 2 || status == 404;
    }

    private HttpResponse<Void> send(HttpRequest request, HttpResponse.BodyHandler<Void> body) {
        HttpResponse.BodyHandler<Void> unlessRefused =
                head -> head.statusCode() / 100 == 2 ? body.apply(head) : HttpResponse.BodySubscribers.discarding();
        HttpResponse<Void> answer = sendOnce(request, unlessRefused);
        for (int count = 0; count < MAX_RETRIES && asksToRetry(answer); count++) {
            retries.increment();
            pause();
            answer = sendOnce(request, unlessRefused);
        }
        return answer;
    }

    private static boolean asksToRetry(HttpResponse<?> answer) {
        return answer.statusCode() == 503
                && answer.headers().firstValue("Retry-After").isPresent();
    }

    /** The client's own time-out would end with the answer's head. */
    private HttpResponse<Void> sendOnce(HttpRequest request, HttpResponse.BodyHandler<Void> body) {
        Future<HttpResponse<Void>> answer = http.sendAsync(request, body);
        try {
            return answer.get(limit.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            throw failure(
                    request,
                    e.getCause() instanceof ConnectException
                            ? "found nothing listening; check the address, and that the cluster runs"
                            : "failed: " + requireNonNull(e.getCause()).getMessage());
        } catch (TimeoutException e) {
            throw failure(request, "did not end within " + limit.toSeconds() + " s");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw failure(request, "was interrupted");
        } finally {
            answer.cancel(true);
        }
    }

    /** Before a call is made again. */
    static void pause() {
        try {
            Thread.sleep(Duration.ofSeconds(1));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ConfigException("bench was interrupted");
        }
    }

    private static ConfigException failure(HttpRequest request, String what) {
        return new ConfigException(request.method() + " " + request.uri() + " " + what);
    }
}
