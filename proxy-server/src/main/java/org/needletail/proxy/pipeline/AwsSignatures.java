package org.needletail.proxy.pipeline;

import org.needletail.transport.Request;

/** Tells a request that is signed for S3 from the others. */
public final class AwsSignatures {
    private AwsSignatures() {}

    public static boolean areIn(Request request) {
        return request.headers().get("Authorization", "").startsWith("AWS")
                || request.query().has("X-Amz-Credential")
                || request.query().has("AWSAccessKeyId");
    }
}
