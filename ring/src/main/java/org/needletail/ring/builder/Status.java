package org.needletail.ring.builder;

/** How a command ended. */
enum Status {
    SUCCESS(0),
    WARNING(1),
    ERROR(2);

    final int code;

    Status(int code) {
        this.code = code;
    }
}
