package org.needletail.s3.auth;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.s3.wire.S3Code;

/** Version 4's {@code ACCESS_KEY/DAY/REGION/s3/aws4_request}. */
record CredentialScope(String accessKey, String day, String region) {
    private static final Pattern FORM = Pattern.compile("(.+)/(\\d{8})/([^/]*)/s3/aws4_request");

    /** {@code malformed} is the code for one that does not fit this time and region. */
    static CredentialScope parse(String text, String time, String region, S3Code malformed) {
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            throw malformed.error("The Credential is malformed; expecting ACCESS_KEY/YYYYMMDD/REGION/s3/aws4_request.");
        }
        if (!time.startsWith(parts.group(2))) {
            throw malformed.error("The Credential's date is not the request's.");
        }
        if (!parts.group(3).equals(region)) {
            throw malformed
                    .error("The region '" + parts.group(3) + "' is wrong; expecting '" + region + "'")
                    .with("Region", region)
                    .header("X-Amz-Bucket-Region", region);
        }
        return new CredentialScope(parts.group(1), parts.group(2), region);
    }

    /** Of a credential that may be malformed. */
    static String accessKeyIn(String text) {
        Matcher parts = FORM.matcher(text);
        return parts.matches() ? parts.group(1) : "";
    }
}
