package org.needletail.monitor.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.needletail.common.Text;
import org.needletail.transport.Request;
import org.needletail.transport.Response;

class TrafficTest {
    private static final long MILLI = 1_000_000;

    private final AtomicLong nanos = new AtomicLong(-5000 * MILLI);

    /** The path is the status and how many milliseconds the answer takes. */
    private final Traffic traffic = new Traffic(
            request -> {
                request.body().drain();
                String[] words = request.path().split(" ", -1);
                nanos.addAndGet(Long.parseLong(words[1]) * MILLI);
                return Response.text(Integer.parseInt(words[0]), "seven b");
            },
            nanos::get);

    private void call(String method, int status, int millis) throws IOException {
        try (Response response =
                traffic.handle(Request.of(method, status + " " + millis).withBody(new byte[100]))) {
            response.body().drain();
        }
    }

    @Test
    void eachSlotHasWhatHappenedInItHoweverLateItIsClosed() throws IOException {
        for (int i = 0; i < 98; i++) {
            call("GET", 200, 2);
        }
        call("PUT", 503, 400);
        call("PUT", 201, 400);
        assertThat(traffic.history().points()).isEmpty();
        nanos.addAndGet(60_000 * MILLI);
        call("DELETE", 204, 0);
        nanos.addAndGet(2000 * MILLI);

        Traffic.History history = traffic.history();

        assertThat(history.present()).isEqualTo(31);
        assertThat(history.points()).extracting(Traffic.Point::slot).containsExactly(0L, 30L);
        Traffic.Point first = history.points().getFirst();
        assertThat(first).isEqualTo(new Traffic.Point(0, 100, 1, 200, 700, first.p50(), first.p99()));
        assertThat(first.p50()).isBetween(0.001, 0.0025);
        assertThat(first.p99()).isCloseTo(0.375, within(1e-9));
        assertThat(history.points().getLast().requests()).isOne();
    }

    @Test
    void onlyTenMinutesAreKept() throws IOException {
        for (int i = 0; i < 1000; i++) {
            call("GET", 200, 2000);
        }
        assertThat(traffic.history().points()).hasSize(300);
    }

    @Test
    void anInventedMethodMakesNoSeriesAndBucketsAddUp() throws IOException {
        call("BREW", 405, 1);
        call("GET", 200, 3);
        call("GET", 200, 90_000);

        assertThat(Text.decode(Scrape.answer(traffic::addTo).body().readAll(1 << 20)))
                .contains(
                        "needletail_requests_total{method=\"other\",status=\"4xx\"} 1.0\n",
                        "needletail_request_seconds_bucket{method=\"GET\",le=\"0.0025\"} 0\n",
                        "needletail_request_seconds_bucket{method=\"GET\",le=\"60.0\"} 1\n",
                        "needletail_request_seconds_bucket{method=\"GET\",le=\"+Inf\"} 2\n",
                        "needletail_request_seconds_sum{method=\"GET\"} 90.003\n",
                        "needletail_sent_bytes_total 21.0\n")
                .doesNotContain("BREW");
    }
}
