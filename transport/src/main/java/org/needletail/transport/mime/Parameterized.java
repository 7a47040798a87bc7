package org.needletail.transport.mime;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;

/** A header's value with its parameters, such as {@code form-data; name="file"}. */
public record Parameterized(String value, Map<String, String> parameters) {
    private static final Pattern PARAMETER = Pattern.compile(";\\s*+(\\w++)=(?:\"([^\"]*+)\"|([^;]*+))");

    public static Parameterized parse(String header) {
        Map<String, String> parameters = new HashMap<>();
        for (Matcher found = PARAMETER.matcher(header); found.find(); ) {
            parameters.put(
                    Text.lowerAscii(found.group(1)),
                    found.group(2) != null ? found.group(2) : found.group(3).strip());
        }
        return new Parameterized(Text.lowerAscii(header.split(";", 2)[0].strip()), parameters);
    }

    /** Empty if it is not there. */
    public String parameter(String name) {
        return parameters.getOrDefault(name, "");
    }
}
