<!-- The content of files. -->
<cases point="Writing" section="3.6.6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema">
  <case name="what is uploaded last is downloaded" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Document_file uid="file" xsi:type="plm:Digital_file">
          <plm:File_id>conformance.txt</plm:File_id>
        </plm:Document_file>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="file">//PLM_message[Object_uid='file']/New_object_uid</created>
    <call operation="get_upload_URL"><file_uid>${file}</file_uid></call>
    <upload>first content</upload>
    <call operation="get_download_URL"><file_uid>${file}</file_uid></call>
    <download>first content</download>
    <call operation="get_upload_URL"><file_uid>${file}</file_uid></call>
    <upload>zweiter Inhalt, größer</upload>
    <call operation="get_download_URL"><file_uid>${file}</file_uid></call>
    <download>zweiter Inhalt, größer</download>
  </case>

  <case name="Object_not_exist_exception for an unknown file" needs="writes">
    <call operation="get_download_URL"><file_uid>no-such-uid</file_uid></call>
    <fault type="Object_not_exist_exception"/>
    <call operation="get_upload_URL"><file_uid>no-such-uid</file_uid></call>
    <fault type="Object_not_exist_exception"/>
  </case>

  <case name="only a Digital_file has content" needs="writes">
    <call operation="write">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <fill_result_list>true</fill_result_list>
    </call>
    <created name="item">//PLM_message[Object_uid='item']/New_object_uid</created>
    <call operation="get_upload_URL"><file_uid>${item}</file_uid></call>
    <fault/>
  </case>
</cases>
