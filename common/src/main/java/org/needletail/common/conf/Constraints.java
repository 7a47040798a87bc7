package org.needletail.common.conf;

import java.util.List;

/** The limits of {@code [swift-constraints]}. Lengths count bytes of UTF-8. */
public record Constraints(
        long maxFileSize,
        int maxMetaNameLength,
        int maxMetaValueLength,
        int maxMetaCount,
        int maxMetaOverallSize,
        int maxHeaderSize,
        int maxObjectNameLength,
        int containerListingLimit,
        int accountListingLimit,
        int maxAccountNameLength,
        int maxContainerNameLength,
        int extraHeaderCount,
        List<String> validApiVersions,
        String autoCreateAccountPrefix) {
    private static final int CEILING = 1 << 24;

    static Constraints from(Section section) {
        return new Constraints(
                section.number("max_file_size", 5_368_709_122L, 0, 1L << 50),
                section.integer("max_meta_name_length", 128, 1, CEILING),
                section.integer("max_meta_value_length", 256, 1, CEILING),
                section.integer("max_meta_count", 90, 0, CEILING),
                section.integer("max_meta_overall_size", 4096, 0, CEILING),
                section.integer("max_header_size", 8192, 256, CEILING),
                section.integer("max_object_name_length", 1024, 1, CEILING),
                section.integer("container_listing_limit", 10_000, 1, CEILING),
                section.integer("account_listing_limit", 10_000, 1, CEILING),
                section.integer("max_account_name_length", 256, 1, CEILING),
                section.integer("max_container_name_length", 256, 1, CEILING),
                section.integer("extra_header_count", 0, 0, CEILING),
                section.list("valid_api_versions", "v1, v1.0"),
                section.text("auto_create_account_prefix", "."));
    }
}
