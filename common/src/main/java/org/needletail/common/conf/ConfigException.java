package org.needletail.common.conf;

import org.jspecify.annotations.Nullable;

/** A mistake that the operator can mend. The message is one line: where it is, what is wrong, and what to do. */
public final class ConfigException extends RuntimeException {
    /**
     * The setting at fault, so that a check can go on without it.
     *
     * @param setting null if the fault is that it is not set
     * @param rest what is left of its value without the fault; null if nothing is
     */
    record Fault(
            String key, @Nullable Setting setting, @Nullable String rest) {}

    private final transient @Nullable Fault fault;

    public ConfigException(String message) {
        super(message);
        fault = null;
    }

    public ConfigException(String message, Throwable cause) {
        super(message, cause);
        fault = null;
    }

    ConfigException(String message, Fault fault) {
        super(message);
        this.fault = fault;
    }

    @Nullable
    Fault fault() {
        return fault;
    }
}
