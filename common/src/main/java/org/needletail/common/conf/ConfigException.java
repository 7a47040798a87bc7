package org.needletail.common.conf;

/** A mistake that the operator can mend. The message is one line: where it is, what is wrong, and what to do. */
public final class ConfigException extends RuntimeException {
    public ConfigException(String message) {
        super(message);
    }

    public ConfigException(String message, Throwable cause) {
        super(message, cause);
    }
}
