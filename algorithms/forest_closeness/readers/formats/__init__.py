"""One module for each format. Where several could fit a file, the first of them here is taken."""

from . import (
    adjacency_list,
    arrays,
    dimacs,
    dl,
    edge_list,
    gdf,
    gexf,
    gml,
    graphml,
    konect,
    lgl,
    matrix,
    matrix_market,
    metis,
    netzschleuder,
    node_link,
    osm,
    pajek,
    sheets,
    sif,
)

ALL = (
    *(osm.FORMAT, netzschleuder.FORMAT, *arrays.FORMATS, *sheets.FORMATS),
    *(module.FORMAT for module in (matrix_market, konect, graphml, gexf, pajek, dimacs, gml, dl)),
    *(module.FORMAT for module in (gdf, node_link, metis, lgl, matrix, sif, adjacency_list)),
    edge_list.FORMAT,
)
