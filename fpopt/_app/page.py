"""The one page: a catalogue to plan, a last-time buy to make, or a problem to study."""

import streamlit as st

from fpopt._app import display, form, plan_view, views, words
from fpopt._app.form import BUY, PLAN, STUDY

st.set_page_config(page_title="fpopt", layout="wide", initial_sidebar_state=320)
display.style()
st.title("fpopt", anchor=False)
st.markdown(words.PURPOSE)
tasks = (PLAN, BUY, STUDY)
if "task" not in st.session_state and st.query_params.get("task") in tasks:
    st.session_state.task = st.query_params["task"]
task = st.radio("Task", tasks, key="task", horizontal=True, label_visibility="collapsed")
if st.query_params.get("task", PLAN) != task:
    st.query_params["task"] = task
plan_view.keep()
if task != STUDY:
    form.keep()
    plan_view.draw(is_last_time_buy=task == BUY)
    st.stop()

with st.sidebar:
    setting = form.draw()

advice = st.container()
view = st.radio("View", views.VIEWS, key="view", horizontal=True, label_visibility="collapsed")
if setting is None:
    advice.info("Correct the form to see the results.")
else:
    with display.messages():
        with advice:
            views.advice(setting)
        views.VIEWS[view](setting)
