package org.needletail.proxy.pipeline;

/** On a request that the proxy makes itself: it is S3's, for the holder of this token, and about a bucket of this account. */
public record S3OnBehalf(String token, String account) {}
