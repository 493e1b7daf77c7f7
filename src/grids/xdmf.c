#include "src/grids/xdmf.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/comm.h"
#include "src/base/memory.h"
#include "src/base/text.h"
#include "src/files/commit.h"

/* XDMF's readers cut a file's name at a colon, and drop blanks at its start and all but ASCII. */
static bool is_readable(const char *name, const char *c)
{
    return *c != ':' && *c >= (c == name ? '!' : ' ') && *c <= '~';
}

/* The name without its directory, so that the files can move together. One that the readers would
 * spoil gets a link, with those bytes in hexadecimal. The caller frees it. */
static char *readable_name(const char *path)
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
    struct stat status;
    if (lstat(link, &status) == 0 && S_ISLNK(status.st_mode))
        unlink(link);
    if (symlink(name, link) != 0)
        comm_warn("cannot make the link %s (%s), so the .xdmf file will not open; give the grid a "
                  "name in ASCII, with no colon",
                  link, strerror(errno));
    free(readable);
    readable = copy_text(link + (name - path));
    free(link);
    return readable;
}

/* The caller frees it. */
static char *escaped_name(const char *path)
{
    char *name = readable_name(path);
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
                "\" Precision=\"8\" Format=\"HDF\">%s:/x%df</DataItem>\n",
                raster->axis[a].count + 1, file, a + 1);
    fputs("   </Geometry>\n", stream);
}

static void print_fields(FILE *stream, const char *file, const struct raster *raster,
                         const struct fields *fields, int size)
{
    char *shape = shape_text(raster, 0);
    const char *const *name = fields->name;
    for (int g = 0; g < fields->groups; g++)
        for (int n = 0; n < fields->group_size[g]; n++)
            fprintf(stream,
                    "   <Attribute Name=\"%s\" Center=\"Cell\">\n"
                    "    <DataItem ItemType=\"HyperSlab\" Dimensions=\"%s\" Precision=\"%d\">\n"
                    "     <DataItem Dimensions=\"3 5\" NumberType=\"Int\" Format=\"XML\">"
                    "%d 0 0 0 0  1 1 1 1 1  1 1 %s</DataItem>\n"
                    "     <DataItem Dimensions=\"%d 1 %s\" Precision=\"%d\" Format=\"HDF\">"
                    "%s:/%s</DataItem>\n"
                    "    </DataItem>\n"
                    "   </Attribute>\n",
                    *name++, shape, size, n, shape, fields->group_size[g], shape, size, file,
                    fields->group_name[g]);
    free(shape);
}

bool xdmf_write(const char *data_path, const struct raster *raster, const struct fields *fields,
                int size, double time, struct error *error)
{
    char *file = escaped_name(data_path);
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
    files_write_text(path, content, error);
    free(path);
    free(content);
    free(file);
    return !failed(error);
}
