package org.needletail.transport;

import io.netty.handler.codec.DateFormatter;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.needletail.common.Text;

/** The standard headers' names, and HTTP's dates and entity tags. */
public final class Http {
    public static final String ACCEPT = "Accept";
    public static final String ACCEPT_RANGES = "Accept-Ranges";
    public static final String ALLOW = "Allow";
    public static final String CONNECTION = "Connection";
    public static final String CONTENT_LENGTH = "Content-Length";
    public static final String CONTENT_RANGE = "Content-Range";
    public static final String CONTENT_TYPE = "Content-Type";
    public static final String DATE = "Date";
    public static final String ETAG = "Etag";
    public static final String EXPECT = "Expect";
    public static final String HOST = "Host";
    public static final String IF_MATCH = "If-Match";
    public static final String IF_MODIFIED_SINCE = "If-Modified-Since";
    public static final String IF_NONE_MATCH = "If-None-Match";
    public static final String IF_UNMODIFIED_SINCE = "If-Unmodified-Since";
    public static final String LAST_MODIFIED = "Last-Modified";
    public static final String LOCATION = "Location";
    public static final String RANGE = "Range";
    public static final String TRANSFER_ENCODING = "Transfer-Encoding";
    public static final String TRANSACTION_ID = "X-Trans-Id";

    private static final List<String> DAYS = Text.splitWords("Mon Tue Wed Thu Fri Sat Sun");
    private static final List<String> MONTHS = Text.splitWords("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec");

    private Http() {}

    public static String date(long epochSeconds) {
        var time = LocalDateTime.ofEpochSecond(epochSeconds, 0, ZoneOffset.UTC);
        return DAYS.get(time.getDayOfWeek().getValue() - 1) + ", " + twoDigits(time.getDayOfMonth()) + " "
                + MONTHS.get(time.getMonthValue() - 1) + " " + time.getYear() + " " + twoDigits(time.getHour()) + ":"
                + twoDigits(time.getMinute()) + ":" + twoDigits(time.getSecond()) + " GMT";
    }

    private static String twoDigits(int number) {
        return number < 10 ? "0" + number : Integer.toString(number);
    }

    /** Seconds since the epoch, from any of HTTP's three forms. */
    public static OptionalLong parseDate(@Nullable String text) {
        // Netty throws at a longer text.
        var date = text == null || text.length() > 64 ? null : DateFormatter.parseHttpDate(text);
        return date == null
                ? OptionalLong.empty()
                : OptionalLong.of(date.toInstant().getEpochSecond());
    }

    /** Tells caches of one more request header on which the response depends. */
    public static void vary(Headers response, String header) {
        response.set("Vary", response.has("Vary") ? response.get("Vary") + ", " + header : header);
    }

    public static String quoteEtag(String etag) {
        return '"' + unquoteEtag(etag) + '"';
    }

    public static String unquoteEtag(String etag) {
        return etag.length() > 1 && etag.startsWith("\"") && etag.endsWith("\"")
                ? etag.substring(1, etag.length() - 1)
                : etag;
    }
}
