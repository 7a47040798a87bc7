package org.needletail.it.takeover;

/** What a server can be run by. */
enum Software {
    SWIFT,
    NEEDLETAIL;

    Software other() {
        return this == SWIFT ? NEEDLETAIL : SWIFT;
    }
}
