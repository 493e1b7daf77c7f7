/* Stands in for libFuzzer in the tests: runs a fuzzer on each file of a directory. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "src/util/text.h"
#include "tests/fuzz/fuzz.h"

int main(int argc, char **argv)
{
    static uint8_t data[1 << 16];
    LLVMFuzzerInitialize(&argc, &argv);
    glob_t files;
    char *pattern = text_format("%s/*", argv[1]);
    if (glob(pattern, 0, NULL, &files) != 0)
        abort();
    for (size_t n = 0; n < files.gl_pathc; n++) {
        puts(files.gl_pathv[n]);
        FILE *file = fopen(files.gl_pathv[n], "rb");
        if (!file)
            abort();
        LLVMFuzzerTestOneInput(data, fread(data, 1, sizeof data, file));
        fclose(file);
    }
    globfree(&files);
    free(pattern);
    return 0;
}
