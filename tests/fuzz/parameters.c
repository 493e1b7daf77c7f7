/* A parameter file, then after a byte 1 an override for a resume. Whatever is refused gets a
 * message; whatever is accepted reads back from its own text unchanged. */
#include <stdlib.h>
#include <string.h>

#include "src/params/sections/read.h"
#include "src/params/sections/resume_overrides.h"
#include "tests/fuzz/fuzz.h"

static void require(bool holds, const char *first, const char *second)
{
    if (holds)
        return;
    fprintf(stderr, "%s\n---\n%s\n", first, second);
    abort();
}

static void check(const struct config *config, const struct error *error)
{
    if (failed(error)) {
        require(error->status == STATUS_BAD_INPUT && *error->message, "refusal", error->message);
        return;
    }
    struct config again;
    struct error refusal = {0};
    char *text = config_text(config);
    require(config_parse(&again, "again.ini", text, strlen(text), (struct overrides){0}, &refusal),
            text, refusal.message);
    char *text_again = config_text(&again);
    require(strcmp(text, text_again) == 0, text, text_again);
    free(text_again);
    free(text);
    config_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    const char *cut = memchr(bytes, 1, size);
    const size_t length = cut ? (size_t)(cut - bytes) : size;
    struct config config, amended = {0};
    struct error error = {0};
    config_parse(&config, "case.ini", bytes, length, (struct overrides){0}, &error);
    check(&config, &error);
    char *override = cut && !failed(&error) ? strndup(cut + 1, size - length - 1) : NULL;
    if (override) {
        resume_overrides_apply(&amended, &config, "case.h5", ".", (struct overrides){1, &override},
                               &error);
        check(&amended, &error);
    }
    free(override);
    config_free(&amended);
    config_free(&config);
    return 0;
}
