package org.needletail.common;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** MD5, which Swift's formats use for ETags and for placement. */
public final class Md5 {
    public static final String OF_NOTHING = "d41d8cd98f00b204e9800998ecf8427e";

    private static final MessageDigest BLANK = find();

    private Md5() {}

    public static MessageDigest start() {
        try {
            return (MessageDigest) BLANK.clone();
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("this Java cannot copy an MD5", e);
        }
    }

    private static MessageDigest find() {
        try {
            return MessageDigest.getInstance("MD5");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("this Java lacks MD5", e);
        }
    }

    public static String finish(MessageDigest digest) {
        return HexFormat.of().formatHex(digest.digest());
    }

    public static String hex(byte[] bytes) {
        return HexFormat.of().formatHex(start().digest(bytes));
    }
}
