package org.needletail.lifepoints.timeline;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.needletail.common.Text;

/** Tells whether a lifepoint's author meant it to protect. It reads far more loosely than the grammar does. */
final class ProtectionWording {
    private static final Pattern WORD = Pattern.compile("((?:un|non|not)[-_ ]?+)?+([a-z]++)");
    private static final Pattern YES = Pattern.compile("\\s*+(?:,|$)|\\W*+(?:yes|true)\\b");

    private static final Pattern NO_DELETE = Pattern.compile(
            "\\b(?:(?:no|not|never|don'?t)[-_ ]?+delete\\b|delete\\s*+[=:]\\s*+(?:no|false|never|off|0)\\b)");

    private ProtectionWording() {}

    /** Whether it has {@code deletable}, or nearly that, with anything but a yes; or {@code delete} with a no. */
    static boolean isIn(String lifepoint) {
        String text = Text.lowerAscii(lifepoint);
        for (Matcher word = WORD.matcher(text); word.find(); ) {
            if (Lifepoint.isOneSlipFrom(word.group(2), DeletionSpecialist.DELETABLE)
                    && (word.group(1) != null
                            || !YES.matcher(text)
                                    .region(word.end(), text.length())
                                    .lookingAt())) {
                return true;
            }
        }
        return NO_DELETE.matcher(text).find();
    }
}
