package org.needletail.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.encoder.EncoderBase;
import java.time.Instant;
import org.needletail.common.Transaction;
import org.needletail.proxy.edge.AccessLog;

/** {@code TIME LEVEL TRANSACTION SOURCE: MESSAGE}. Every request has a line, and a pattern layout would cost it more. */
final class LogLines extends EncoderBase<ILoggingEvent> {
    private volatile Second latest = new Second(0);

    private record Second(long number, String text) {
        Second(long number) {
            this(number, Instant.ofEpochSecond(number).toString().replace('Z', '.'));
        }
    }

    @Override
    public byte[] encode(ILoggingEvent event) {
        String message = String.valueOf(event.getFormattedMessage());
        String source = event.getLoggerName();
        if (source.equals(AccessLog.JSON_LOGGER)) {
            return (message + '\n').getBytes(UTF_8);
        }
        long millis = event.getTimeStamp();
        Second second = latest;
        if (second.number != millis / 1000) {
            second = new Second(millis / 1000);
            latest = second;
        }
        String level = event.getLevel().toString();
        // An event is encoded by the thread that logs it.
        String transaction = Transaction.currentId();
        StringBuilder line = new StringBuilder(message.length() + 112)
                .append(second.text)
                .append(millis / 100 % 10)
                .append(millis / 10 % 10)
                .append(millis % 10)
                .append("Z ")
                .append(level)
                .append(level.length() < 5 ? "  " : " ")
                .append(transaction == null ? "-" : transaction)
                .append(' ')
                .append(source.substring(source.lastIndexOf('.') + 1))
                .append(": ")
                .append(message)
                .append('\n');
        if (event.getThrowableProxy() != null) {
            line.append(ThrowableProxyUtil.asString(event.getThrowableProxy()));
        }
        return line.toString().getBytes(UTF_8);
    }

    @Override
    public byte[] headerBytes() {
        return new byte[0];
    }

    @Override
    public byte[] footerBytes() {
        return new byte[0];
    }
}
