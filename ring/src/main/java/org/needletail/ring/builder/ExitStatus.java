package org.needletail.ring.builder;

/** How a command ended. */
enum ExitStatus {
    SUCCESS(0),
    WARNING(1),
    ERROR(2);

    final int code;

    ExitStatus(int code) {
        this.code = code;
    }
}
