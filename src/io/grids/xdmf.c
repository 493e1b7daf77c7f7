#include "src/io/grids/xdmf.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/io/grids/vtkhdf.h"
#include "src/util/files/commit.h"
#include "src/util/memory.h"
#include "src/util/text.h"

/* XDMF's readers cut a file's name at a colon, and drop blanks at its start and all but ASCII. */
static bool is_readable(const char *name, const char *c)
{
    return *c != ':' && *c >= (c == name ? '!' : ' ') && *c <= '~';
}

/* A link that an earlier grid of this name left will do. Nothing else is replaced. */
static bool make_link(const char *name, const char *link, struct error *error)
{
    if (symlink(name, link) == 0)
        return true;
    const int reason = errno;
    char target[NAME_MAX + 1] = {0};
    return (readlink(link, target, NAME_MAX) > 0 && strcmp(target, name) == 0) ||
           fail(error, STATUS_FILE_ERROR,
                "cannot make the link %s (%s), which the grid's " XDMF_ENDING
                " file needs; give the grid a name in ASCII, with no colon",
                link, strerror(reason));
}

/* The name without its directory, so that the files can move together. One that the readers would
 * spoil gets a link, with those bytes in hexadecimal. The caller frees it. */
static char *readable_name(const char *path, struct error *error)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    struct text text;
    FILE *stream = text_open(&text);
    for (const char *c = name; *c; c++)
        fprintf(stream, is_readable(name, c) ? "%c" : "%%%02X", (unsigned char)*c);
    char *readable = text_close(&text);
    if (strcmp(readable, name) == 0)
        return readable;
    char *link = text_format("%.*s%s.link", (int)(name - path), path, readable);
    make_link(name, link, error);
    free(readable);
    readable = copy_text(link + (name - path));
    free(link);
    return readable;
}

/* The caller frees it. */
static char *escaped_name(const char *path, struct error *error)
{
    char *name = readable_name(path, error);
    struct text text;
    FILE *stream = text_open(&text);
    for (const char *c = name; *c; c++)
        fprintf(stream, strchr("<>&", *c) ? "&#%d;" : "%c", *c);
    free(name);
    return text_close(&text);
}

/* XDMF lists sizes with the slowest axis first. The caller frees it. */
static char *shape_text(const struct raster *raster, int extra)
{
    return text_format("%" PRId64 " %" PRId64 " %" PRId64, raster->axis[2].count + extra,
                       raster->axis[1].count + extra, raster->axis[0].count + extra);
}

static void print_mesh(FILE *stream, const char *file, const struct raster *raster)
{
    char *corners = shape_text(raster, 1);
    fprintf(stream, "   <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n", corners);
    free(corners);
    fputs("   <Geometry GeometryType=\"VXVYVZ\">\n", stream);
    for (int a = 0; a < MAX_DIMENSIONS; a++)
        fprintf(stream,
                "    <DataItem Dimensions=\"1 %" PRId64
                "\" NumberType=\"Float\" Precision=\"8\" Format=\"HDF\">%s:/x%df</DataItem>\n",
                raster->axis[a].count + 1, file, a + 1);
    fputs("   </Geometry>\n", stream);
}

/* Without a NumberType, the Xdmf3 readers ignore the precision. */
static void print_fields(FILE *stream, const char *file, const struct raster *raster,
                         const struct fields *fields, int size)
{
    char *shape = shape_text(raster, 0);
    for (int n = 0; n < fields->count; n++)
        fprintf(stream,
                "   <Attribute Name=\"%s\" Center=\"Cell\">\n"
                "    <DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"%d\" "
                "Format=\"HDF\">%s:" VTKHDF_FIELDS "/%s</DataItem>\n"
                "   </Attribute>\n",
                fields->name[n], shape, size, file, fields->name[n]);
    free(shape);
}

bool xdmf_write(const char *data_path, const struct raster *raster, const struct fields *fields,
                int size, double time, struct error *error)
{
    char *file = escaped_name(data_path, error);
    struct text text;
    FILE *stream = text_open(&text);
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n <Domain>\n"
            "  <Grid Name=\"samples\" GridType=\"Uniform\">\n   <Time Value=\"%.17g\"/>\n",
            time);
    print_mesh(stream, file, raster);
    print_fields(stream, file, raster, fields, size);
    fputs("  </Grid>\n </Domain>\n</Xdmf>\n", stream);
    char *content = text_close(&text);
    char *path =
        text_format("%.*s" XDMF_ENDING, (int)(strrchr(data_path, '.') - data_path), data_path);
    if (!failed(error))
        files_write_text(path, content, error);
    free(path);
    free(content);
    free(file);
    return !failed(error);
}
