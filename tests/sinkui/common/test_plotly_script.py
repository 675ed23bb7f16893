from sinkui.common import plotly_script


def test_the_script_has_scatter_traces_and_no_maps_or_webgl():
    script = plotly_script.source()
    assert 'name:"scatter"' in script.replace('.name="scatter"', 'name:"scatter"')
    assert "gl_FragColor" not in script and len(script) < 1_500_000


def test_a_script_with_another_layout_is_kept_whole(caplog):
    script = "var a=w((e,t)=>{t.exports=1});Plotly.register([a]);"
    assert plotly_script.core_of(script) == script
    assert "new layout" in caplog.text
