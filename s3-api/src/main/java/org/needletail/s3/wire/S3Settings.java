package org.needletail.s3.wire;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.needletail.common.Text;
import org.needletail.common.conf.Section;

/** The settings of {@code [filter:s3api]}, by Swift's names. */
public record S3Settings(
        String location,
        List<String> domains,
        boolean dnsNames,
        boolean allUsersMakeBuckets,
        boolean listsOwnBucketsOnly,
        int maxKeys,
        int maxPartsListed,
        int maxDeletes,
        int deleteConcurrency,
        boolean allowsMultipart,
        int maxPartNumber,
        long minPartSize,
        Duration maxSkew,
        List<String> preflightOrigins,
        boolean slowDownIs429) {
    public static final String FIRST_REGION = "us-east-1";
    private static final Pattern DNS_NAME = Pattern.compile("[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]");
    private static final Pattern OLDER_NAME = Pattern.compile("[A-Za-z0-9][\\w.-]{1,253}[\\w-]");
    private static final Pattern ADDRESS = Pattern.compile("\\d+(\\.\\d+){3}");

    public static S3Settings from(Section conf) {
        // They are about Swift's own pipeline and logs, or make no difference here.
        List.of("auth_pipeline_check", "force_swift_request_proxy_log", "allow_no_owner")
                .forEach(name -> conf.bool(name, false));
        return new S3Settings(
                conf.text("location", FIRST_REGION),
                conf.list("storage_domain", "").stream()
                        .map(domain -> "."
                                + Text.lowerAscii(domain)
                                        .replaceFirst("^\\.", "")
                                        .replaceFirst(":\\d+$", ""))
                        .sorted(Comparator.comparingInt(String::length).reversed())
                        .toList(),
                conf.bool("dns_compliant_bucket_names", true),
                conf.bool("s3_acl", false),
                conf.bool("check_bucket_owner", false),
                conf.integer("max_bucket_listing", 1000, 1, 10_000),
                conf.integer("max_parts_listing", 1000, 1, 10_000),
                conf.integer("max_multi_delete_objects", 1000, 1, 10_000),
                conf.integer("multi_delete_concurrency", 8, 1, 1000),
                conf.bool("allow_multipart_uploads", true),
                conf.integer("max_upload_part_num", 10_000, 1, 10_000),
                conf.number("min_segment_size", 5 << 20, 1, Long.MAX_VALUE),
                conf.seconds("allowable_clock_skew", 900),
                conf.list("cors_preflight_allow_origin", ""),
                conf.bool("ratelimit_as_client_error", false));
    }

    public boolean isBucketName(String name) {
        return name.length() <= 255
                && (dnsNames ? DNS_NAME : OLDER_NAME).matcher(name).matches()
                && (name.indexOf('.') < 0
                        || !(ADDRESS.matcher(name).matches()
                                || (dnsNames && Stream.of("..", ".-", "-.").anyMatch(name::contains))));
    }

    /** The bucket that a {@code Host} header names, if it is a virtual host. */
    public Optional<String> bucketIn(String host) {
        if (domains.isEmpty()) {
            return Optional.empty();
        }
        String name = Text.lowerAscii(host).replaceFirst(":\\d+$", "");
        return domains.contains("." + name)
                ? Optional.empty()
                : domains.stream()
                        .filter(name::endsWith)
                        .findFirst()
                        .map(domain -> name.substring(0, name.length() - domain.length()));
    }

    /** For {@code /info}. */
    public Map<String, Object> describe() {
        return new TreeMap<>(Map.of(
                "max_bucket_listing",
                maxKeys,
                "max_parts_listing",
                maxPartsListed,
                "max_upload_part_num",
                maxPartNumber,
                "max_multi_delete_objects",
                maxDeletes,
                "allow_multipart_uploads",
                allowsMultipart,
                "min_segment_size",
                minPartSize,
                "s3_acl",
                allUsersMakeBuckets));
    }
}
