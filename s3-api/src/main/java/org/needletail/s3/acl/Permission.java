package org.needletail.s3.acl;

/** What a grant allows. */
public enum Permission {
    READ,
    WRITE,
    READ_ACP,
    WRITE_ACP,
    FULL_CONTROL;

    String header() {
        return "X-Amz-Grant-" + name().replace('_', '-');
    }
}
